using System.CommandLine;
using Centile.Delivery;
using Centile.Dose;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Cli.Commands;

internal sealed class DoseCommand : Verb
{
    private readonly Option<string> casePath;
    private readonly Option<string> planPath;
    private readonly Option<string> outPath;
    private readonly Option<string?> engine;
    private readonly Option<string?> machine;
    private readonly Option<string?> calibration;
    private readonly Option<double?> grid;
    private readonly Option<Vec3> shift;
    private readonly Option<double> rangeError;
    private readonly Option<bool> force;
    private readonly MonteCarloOptions monteCarlo = new();

    public DoseCommand()
        : base(
            "dose",
            "Compute a plan's dose for the whole course, with or without an error, as an RT Dose.",
            "dose --case export.zip --plan run/dicom/plan.dcm --out dose.dcm",
            "dose --case export.zip --plan run/dicom/plan.dcm --out shifted.dcm --shift 3,0,-2 --range-error 3",
            "dose --case export.zip --plan run/dicom/plan.dcm --out dose.dcm --engine monte-carlo --uncertainty "
                + "0.5 --let let.dcm"
        )
    {
        casePath = With(Parameters.Case());
        planPath = With(
            Parameters.Required("--plan", "FILE", "An RT Plan or RT Ion Plan: a path, or a name inside the case.")
        );
        outPath = With(Parameters.Required("--out", "FILE", "The RT Dose to write."));
        engine = With(
            Parameters.Optional(
                "--engine",
                "NAME",
                "pencil-beam or monte-carlo for protons; svd or collapsed-cone for photons."
            )
        );
        machine = With(
            Parameters.Optional(
                "--machine",
                "NAME|FILE",
                "The machine to compute with. Default: the one that the plan names."
            )
        );
        calibration = With(
            Parameters.Optional(
                "--ct-calibration",
                "FILE",
                "The scanner's calibration. Default: the machine file's, or else generic."
            )
        );
        grid = With(
            Parameters.Parsed<double?>("--grid", "2mm", "The dose grid's spacing, with its unit.", text =>
                ValueText.GridMm(text)
            )
        );
        shift = With(
            Parameters.Parsed(
                "--shift",
                "X,Y,Z",
                "Moves the patient, in mm: to the left, posterior and superior.",
                ReadShiftMm
            )
        );
        rangeError = With(
            Parameters.Parsed("--range-error", "PERCENT", "Positive makes protons go deeper.", ReadRangeError)
        );
        foreach (Option option in monteCarlo.All)
            Add(option);
        force = With(Parameters.Force());
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        (OutputFile output, OutputFile? letOutput) = ClaimOutputs(arguments);
        DicomExport export = DicomExport.Open(arguments.GetRequiredValue(casePath));
        StoredPlan plan = export.ChoosePlan(arguments.GetRequiredValue(planPath));
        ExportedPlan imported = new(plan);
        TreatmentMachine chosen = imported.ChooseMachine(
            arguments.GetValue(machine) is { } named ? MachineFile.Load(named) : null,
            ofProtocol: null
        );
        DoseRequest request = ReadRequest(arguments, chosen);

        PlanBeams beams = export.BeamsOf(plan, chosen);
        List<string> warnings = [.. beams.Warnings];
        ComputedDose dose = terminal.WithProgress(progress =>
            beams.Groups
                .Select(group =>
                    PlanDoses.Recompute(group.Case, group.Plan, request, job with { Progress = progress }, warnings)
                )
                .Aggregate((first, second) => first.Plus(second))
        );
        letOutput?.Write(path => File.WriteAllBytes(path, DicomOutput.LetOf(plan, dose.LetKeVPerUm!, export.Context)));
        output.Write(path => File.WriteAllBytes(path, DicomOutput.DoseOf(plan, dose.DoseGy, export.Context)));
        terminal.Warn(export.Warnings.Union(warnings));
        if (!imported.IsFor(chosen))
            terminal.Warn([
                $"The plan is for '{plan.MachineName}'. "
                    + $"Its MU mean something else on {chosen.Name}, so trust the dose's shape only, not its scale.",
            ]);
        PrintSummary(terminal, output.Path, dose);
    }

    private static void PrintSummary(Terminal terminal, string path, ComputedDose dose)
    {
        terminal.Print(
            $"{path}: {GridSummary.Of(dose.DoseGy.Grid)}, at most {Words.Value(dose.DoseGy.Values.Max(), "Gy")}"
        );
        if (dose.Statistics is var (uncertainty, protons))
            terminal.Print(
                $"Monte Carlo: {protons / 1e6:#,0.0#} million protons, "
                    + $"and an uncertainty of {100 * uncertainty:0.0#} % where the dose is above half its maximum."
            );
    }

    private static Vec3 ReadShiftMm(string text)
    {
        Func<string, double> readMm = ValueText.LengthMm(-Limits.MarginMm, Limits.MarginMm);
        double[] lengthsMm = [.. text.Split(',').Select(part => readMm(WithUnit(part, "mm")))];
        return lengthsMm is [var x, var y, var z]
            ? new(x, y, z)
            : throw new FormatException(
                $"'{text}' is not three lengths. Write them like 3,0,-1.5, with decimal points."
            );
    }

    private static double ReadRangeError(string text) =>
        ValueText.Share(-3 * Limits.RangeSd, 3 * Limits.RangeSd)(WithUnit(text, "%"));

    private static string WithUnit(string text, string unit) =>
        text.TrimEnd() is [.., >= '0' and <= '9'] ? $"{text} {unit}" : text;

    private (OutputFile Dose, OutputFile? Let) ClaimOutputs(ParseResult arguments)
    {
        OutputFile dose = OutputFile.Claim(arguments.GetRequiredValue(outPath), arguments.GetValue(force));
        if (arguments.GetValue(monteCarlo.LetPath) is not { } letPath)
            return (dose, null);

        OutputFile let = OutputFile.Claim(letPath, arguments.GetValue(force));
        if (Path.GetFullPath(let.Path) == Path.GetFullPath(dose.Path))
            throw new InputException($"{dose.Path}: --out and --let name the same file. Give each its own.");
        return (dose, let);
    }

    private DoseRequest ReadRequest(ParseResult arguments, TreatmentMachine chosen)
    {
        var request = new DoseRequest(
            chosen,
            arguments.GetValue(engine),
            arguments.GetValue(grid),
            arguments.GetValue(shift),
            arguments.GetValue(rangeError)
        );
        if (arguments.GetValue(calibration) is { } own)
            request = request with { CtCalibration = MachineFile.LoadCalibration(own) };
        return monteCarlo.Apply(arguments, request);
    }
}
