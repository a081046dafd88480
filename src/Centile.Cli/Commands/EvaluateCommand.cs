using System.CommandLine;
using Centile.IO.Dicom;
using Centile.IO.Importing;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Runs;
using Centile.Numerics;
using Centile.Planning;
using Centile.Uncertainty;

namespace Centile.Cli.Commands;

internal sealed class EvaluateCommand : Verb
{
    /// <summary>An exact course costs a dose calculation for each fraction.</summary>
    private const int ExactCourses = 200;

    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath, outPath;
    private readonly Option<string?> plan, dose, machine;
    private readonly Option<Normalization?> normalization;
    private readonly Option<int?> courses, seed;
    private readonly Option<bool> anchor, exact, force;

    public EvaluateCommand()
        : base(
            "evaluate",
            "Find the probability that each goal holds for a plan that exists.",
            "evaluate goals.yaml --case export.zip --out run",
            "evaluate goals.yaml --case export.zip --dose RD1.dcm --out run",
            "evaluate goals.yaml --case export.zip --machine generic-proton --normalize prescription --out run")
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        plan = With(Parameters.Optional("--plan", "FILE", "Recompute this RT Plan or RT Ion Plan on the CT. A path, or a name inside the case."));
        dose = With(Parameters.Optional("--dose", "FILE", "Move the patient through this RT Dose. It needs no CT and no machine."));
        machine = With(Parameters.Optional("--machine", "NAME|FILE", "The machine to recompute on. Default: the plan's, if it is built in or the protocol's."));
        normalization = With(Parameters.Parsed<Normalization?>(
            "--normalize", "RULE", "Scale the dose: prescription (the target's median), dose (to the exported one), or like \"CTV: D95% = 57 Gy\".", Normalization.Parse));
        normalization.Aliases.Add("--normalise");
        anchor = With(new Option<bool>("--anchor") { Description = "Keep the exported dose as the nominal one, and recompute only its changes under errors." });
        courses = With(Parameters.Parsed<int?>("--courses", "N", "How many courses to simulate. Default: the protocol's.", text => ValueText.Whole(1, Limits.Courses)(text)));
        seed = With(Parameters.Parsed<int?>("--seed", "N", "The same seed gives the same courses. Default: the protocol's.", text => ValueText.Whole(0, int.MaxValue)(text)));
        exact = With(new Option<bool>("--exact") { Description = $"Compute every fraction at its own error. Slow, so the default falls to {ExactCourses} courses." });
        force = With(Parameters.Force());
    }

    public override void Run(ParseResult arguments, Terminal terminal, Workers workers)
    {
        LoadedProtocol loaded = ProtocolFile.Read(arguments.GetRequiredValue(protocolPath));
        ImportRequest request = new()
        {
            PlanPath = arguments.GetValue(plan),
            DosePath = arguments.GetValue(dose),
            Machine = arguments.GetValue(machine) is { } named ? MachineFile.Load(named) : null,
            Normalization = arguments.GetValue(normalization),
            IsAnchored = arguments.GetValue(anchor),
            IsExact = arguments.GetValue(exact),
        };
        SamplingSettings sampling = loaded.Protocol.Evaluation;
        int usual = request.IsExact && sampling.Courses == SamplingSettings.ForEvaluation.Courses ? ExactCourses : sampling.Courses;
        Protocol protocol = loaded.Protocol with
        {
            Evaluation = sampling with { Courses = arguments.GetValue(courses) ?? usual, Seed = arguments.GetValue(seed) ?? sampling.Seed },
        };

        using RunFolder folder = RunFolder.Claim(arguments.GetRequiredValue(outPath), arguments.GetValue(force));
        DicomExport export = DicomExport.Open(arguments.GetRequiredValue(casePath));

        // Evaluation names its checkpoints after the dose itself, which covers the plan, the machine and the normalisation.
        workers = folder.Resuming(workers, Name, [export.Case.Fingerprint, ProtocolFile.Format(protocol), $"{request.IsAnchored}", .. loaded.Files.Select(file => file.Sha256)], terminal.Tell);
        Run run = terminal.WithProgress(progress => ImportedRun.Evaluate(export, protocol, request, workers, progress));
        RunSummary.Print(terminal, folder.Write(run.From(loaded), workers), folder);
    }
}
