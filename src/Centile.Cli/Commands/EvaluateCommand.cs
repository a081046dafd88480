using System.CommandLine;
using Centile.IO.Dicom;
using Centile.IO.Importing;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Reports;
using Centile.IO.Runs;
using Centile.Numerics;
using Centile.Planning;
using Centile.Uncertainty;

namespace Centile.Cli.Commands;

internal sealed class EvaluateCommand : Verb
{
    /// <summary>An exact course costs a dose calculation for each fraction.</summary>
    private const int ExactCourses = 200;
    private const int UsualJobs = 16,
        MostJobs = 1000;

    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath,
        outPath;
    private readonly Option<string?> plan,
        dose,
        machine;
    private readonly Option<Normalization?> normalization;
    private readonly Option<int?> courses,
        seed,
        jobs;
    private readonly Option<bool> anchor,
        exact,
        force;
    private readonly SlurmOptions slurm;

    public EvaluateCommand()
        : base(
            "evaluate",
            "Find the probability that each goal holds for a plan that exists.",
            "evaluate goals.yaml --case export.zip --out run",
            "evaluate goals.yaml --case export.zip --dose RD1.dcm --out run",
            "evaluate goals.yaml --case export.zip --machine generic-proton --normalize prescription --out run"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        plan = With(
            Parameters.Optional(
                "--plan",
                "FILE",
                "Recompute this RT Plan or RT Ion Plan on the CT. A path, or a name inside the case."
            )
        );
        dose = With(
            Parameters.Optional(
                "--dose",
                "FILE",
                "Move the patient through this RT Dose. It needs no CT and no machine."
            )
        );
        machine = With(
            Parameters.Optional(
                "--machine",
                "NAME|FILE",
                "The machine to recompute on. Default: the plan's, if it is built in or the protocol's."
            )
        );
        normalization = With(
            Parameters.Parsed<Normalization?>(
                "--normalize",
                "RULE",
                "Scale the dose: prescription (the target's median), dose (to the exported one), or like \"CTV: "
                    + "D95% = 57 Gy\".",
                Normalization.Parse
            )
        );
        normalization.Aliases.Add("--normalise");
        anchor = With(
            new Option<bool>("--anchor")
            {
                Description = "Keep the exported dose as the nominal one, and recompute only its changes under errors.",
            }
        );
        courses = With(
            Parameters.Parsed<int?>("--courses", "N", "How many courses to simulate. Default: the protocol's.", text =>
                ValueText.Whole(1, Limits.Courses)(text)
            )
        );
        seed = With(
            Parameters.Parsed<int?>(
                "--seed",
                "N",
                "The same seed gives the same courses. Default: the protocol's.",
                text => ValueText.Whole(0, int.MaxValue)(text)
            )
        );
        exact = With(
            new Option<bool>("--exact")
            {
                Description =
                    $"Compute every fraction at its own error. Slow, so the default falls to {ExactCourses} courses.",
            }
        );
        force = With(Parameters.Force());
        slurm = new(this, "the Monte Carlo scenario doses");
        jobs = With(
            Parameters.Parsed<int?>("--jobs", "N", $"The size of that array. Default: {UsualJobs}.", text =>
                ValueText.Whole(1, MostJobs)(text)
            )
        );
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
        int usual =
            request.IsExact && sampling.Courses == SamplingSettings.ForEvaluation.Courses
                ? ExactCourses
                : sampling.Courses;
        Protocol protocol = loaded.Protocol with
        {
            Evaluation = sampling with
            {
                Courses = arguments.GetValue(courses) ?? usual,
                Seed = arguments.GetValue(seed) ?? sampling.Seed,
            },
        };

        string path = arguments.GetRequiredValue(outPath);
        string[]? sbatch = slurm.Read(arguments, workers);
        WorkShare? share = ShareOf(arguments, isSubmitting: sbatch is not null);
        if (
            share is not null
            && (protocol.Engine != ProtonEngine.MonteCarlo || request.IsExact || request.DosePath is not null)
        )
            throw new InputException(
                "--slurm spreads the scenario doses of a plan under engine: monte-carlo, without --exact. "
                    + "Set that in the protocol, or leave --slurm out."
            );
        if (sbatch is not null && new Slurm(Path.GetFullPath(path), sbatch).CountActive() is > 0 and var active)
        {
            terminal.Print(
                $"Slurm still has {Words.Count(active, "job")} of this evaluation, so nothing was submitted."
            );
            return;
        }

        // The jobs of an array only add checkpoints, so they do not claim the folder.
        using RunFolder? folder = share?.Index >= 0 ? null : RunFolder.Claim(path, arguments.GetValue(force));
        DicomExport export = DicomExport.Open(arguments.GetRequiredValue(casePath));

        // Evaluation names its checkpoints after the dose itself, which covers the case, the plan and the
        // normalisation. Monte Carlo has no dose to name them after, and only it needs a CT that can be read.
        string ct =
            protocol.Engine == ProtonEngine.MonteCarlo && request.DosePath is null ? export.Case.Fingerprint : "";
        string[] inputs =
        [
            ct,
            $"{protocol.Evaluation} {request.IsAnchored}",
            .. loaded.Files.Select(file => file.Sha256),
        ];
        workers = CheckpointFolder.Resuming(workers, path, Name, inputs, terminal.Tell, share);
        try
        {
            Run run = terminal.WithProgress(progress =>
                ImportedRun.Evaluate(export, protocol, request, workers, progress)
            );
            if (folder is not null)
                RunSummary.Print(terminal, folder.Write(run.From(loaded), workers), folder);
        }
        catch (ShareDoneException done)
        {
            if (sbatch is null || folder is null)
                return;
            (string array, string merge) = new Slurm(Path.GetFullPath(path), sbatch).Submit(
                JobCommand(arguments),
                [.. done.MissingShares.Select(index => $"{index}")]
            );
            terminal.Print(
                $"Submitted {Words.Count(done.MissingShares.Length, "share")} of the scenario doses as job "
                    + $"{array}. Job {merge} will then write {folder.ReportPath}."
            );
        }
    }

    private WorkShare? ShareOf(ParseResult arguments, bool isSubmitting)
    {
        int count = arguments.GetValue(jobs) ?? UsualJobs;
        return int.TryParse(arguments.GetValue(slurm.OneTask), out int index) ? new(count, index)
            : arguments.GetValue(slurm.Merge) ? new(count, null)
            : isSubmitting ? new(count, -1)
            : arguments.GetValue(jobs) is null ? null
            : throw new InputException("--jobs is for Slurm. Add --slurm, or leave it out.");
    }

    /// <summary>
    /// This command without Slurm's flags, and with paths that hold in the folder where the jobs start.
    /// </summary>
    private string[] JobCommand(ParseResult arguments)
    {
        IEnumerable<string> Typed(Option option, bool isPath = false) =>
            arguments.GetResult(option) is not { Implicit: false } given
                ? []
                :
                [
                    option.Name,
                    .. given.Tokens.Select(token =>
                        isPath && Path.Exists(token.Value) ? Path.GetFullPath(token.Value) : token.Value
                    ),
                ];
        return
        [
            Name,
            Path.GetFullPath(arguments.GetRequiredValue(protocolPath)),
            .. ((Option[])[casePath, outPath, plan, machine]).SelectMany(option => Typed(option, isPath: true)),
            .. ((Option[])[normalization, anchor, courses, seed, force, jobs]).SelectMany(option => Typed(option)),
        ];
    }
}
