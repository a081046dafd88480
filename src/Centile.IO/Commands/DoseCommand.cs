using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>
/// Computes a plan's dose for the whole course, with or without an error, as an RT Dose. Quantities are text, written
/// as on the command line.
/// </summary>
public sealed class DoseCommand : CentileCommand
{
    // A single error may be as large as three of the largest SD.
    private const double LargestRangeError = 3 * Limits.RangeSd;

    /// <summary>The values of <see cref="DoseTo"/>.</summary>
    public static IReadOnlyList<string> Media => [.. Enum.GetValues<DoseMedium>().Select(Spelling.Of)];

    /// <summary>A folder or zip of DICOM files.</summary>
    public required string CasePath { get; init; }

    /// <summary>A path, or a name inside the case.</summary>
    public required string PlanPath { get; init; }

    /// <summary>The RT Dose to write.</summary>
    public required string OutPath { get; init; }

    /// <summary>The engine's name; null for the technique's usual one.</summary>
    public string? Engine { get; init; }

    /// <summary>Null takes the one that the plan names.</summary>
    public TreatmentMachine? Machine { get; init; }

    /// <summary>The scanner's calibration; null for the machine file's, or else the generic one.</summary>
    public string? CtCalibrationPath { get; init; }

    /// <summary>A protocol whose densities, overrides, machine and CT calibration apply, as in its runs.</summary>
    public string? ProtocolPath { get; init; }

    /// <summary>Whether the structure set's overrides replace the CT: <c>apply</c> or <c>ignore</c>.</summary>
    public string? Overrides { get; init; }

    /// <summary>The dose grid's spacing, like <c>2 mm</c>.</summary>
    public string? Grid { get; init; }

    /// <summary>Moves the patient to the left, posterior and superior, in mm, like <c>3,0,-1.5</c>.</summary>
    public string? Shift { get; init; }

    /// <summary>In percent. Positive makes protons go deeper.</summary>
    public string? RangeError { get; init; }

    /// <summary>Monte Carlo's standard error where the dose is above half its maximum, in percent.</summary>
    public string? Uncertainty { get; init; }

    /// <summary>What Monte Carlo's dose is the dose to.</summary>
    public string? DoseTo { get; init; }

    /// <summary>The same seed gives the same Monte Carlo dose.</summary>
    public int? Seed { get; init; }

    /// <summary>Where to write Monte Carlo's dose-averaged LET too.</summary>
    public string? LetPath { get; init; }

    /// <summary>Whether files may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        DoseRequest request = ReadRequest();
        LoadedProtocol? loaded = ProtocolPath is null ? null : ProtocolFile.Read(ProtocolPath);
        Protocol? protocol = loaded?.Protocol;
        (OutputFile doseFile, OutputFile? letFile) = ClaimFiles();
        DicomExport export = output.ShowReading(job, () => DicomExport.Open(CasePath));
        ExportedPlan plan = new(export.ChoosePlan(PlanPath));
        TreatmentMachine machine = plan.ChooseMachine(Machine, protocol?.Delivery?.MachineData);
        request = request with
        {
            Machine = machine,
            CtCalibration = CtCalibrationPath is null
                ? protocol?.OwnCtCalibration ?? machine.CtCalibration ?? CtCalibration.Generic
                : MachineFile.LoadCalibration(CtCalibrationPath),
            Overrides = ReadOverrides(export.Case, protocol, job.Workers),
        };

        PlanBeams[] phases = [.. plan.Phases.Select(phase => phase.Read(export.Case, machine))];
        List<string> warnings = [.. loaded?.Warnings ?? [], .. export.Warnings];
        warnings.AddRange(phases.SelectMany(phase => phase.Warnings));
        ComputedDose dose = output.Show(job, shown => Compute(phases, request, shown, warnings));
        DicomContext context = export.Context;
        letFile?.Write(path => File.WriteAllBytes(path, DicomOutput.LetOf(plan.Stored, dose.LetKeVPerUm!, context)));
        doseFile.Write(path => File.WriteAllBytes(path, DicomOutput.DoseOf(plan.Stored, dose.DoseGy, context)));
        if (!plan.IsFor(machine))
            warnings.Add(
                $"The plan is for '{plan.MachineName}'. "
                    + $"Its MU mean something else on {machine.Name}, so trust the dose's shape only, not its scale."
            );
        output.Warn(warnings.Distinct().Select(Flags.Show));
        PrintSummary(output, doseFile.Path, dose);
    }

    private static ComputedDose Compute(PlanBeams[] phases, DoseRequest request, Job job, List<string> warnings)
    {
        var parts = phases.SelectMany(phase => phase.Groups, (phase, group) => (phase.Machine, Group: group)).ToArray();
        job.Meter?.ExpectRuns([.. parts.Select(_ => 1.0)]);
        return parts
            .Select(part =>
            {
                DoseRequest own = request with { Machine = part.Machine };
                ComputedDose dose = PlanDoses.Recompute(part.Group.Case, part.Group.Plan, own, job, warnings);
                job.Meter?.EndRun();
                return dose;
            })
            .Aggregate((first, second) => first.Plus(second));
    }

    private static void PrintSummary(ICommandOutput output, string path, ComputedDose dose)
    {
        output.Print(
            $"{path}: {GridSummary.Of(dose.DoseGy.Grid)}, at most {Words.Value(dose.DoseGy.Values.Max(), "Gy")}"
        );
        if (dose.Statistics is var (uncertainty, protons))
            output.Print(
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
        ValueText.Share(-LargestRangeError, LargestRangeError)(WithUnit(text, "%"));

    private static string WithUnit(string text, string unit) =>
        text.TrimEnd() is [.., >= '0' and <= '9'] ? $"{text} {unit}" : text;

    private (OutputFile Dose, OutputFile? Let) ClaimFiles()
    {
        OutputFile dose = OutputFile.Claim(OutPath, Replace);
        if (LetPath is null)
            return (dose, null);

        OutputFile let = OutputFile.Claim(LetPath, Replace);
        if (Path.GetFullPath(let.Path) == Path.GetFullPath(dose.Path))
            throw new InputException($"{dose.Path}: --out and --let name the same file. Give each its own.");
        return (dose, let);
    }

    private OverrideChoice ReadOverrides(PatientCase patient, Protocol? protocol, Workers workers)
    {
        OverridePolicy? policy = Overrides is null
            ? protocol?.Overrides
            : Parsed("overrides", Overrides, ValueText.Choice<OverridePolicy>);
        bool addsAny = protocol is not null && protocol.Structures.Any(entry => entry.Material is not null);
        return new(
            policy == OverridePolicy.Ignore,
            addsAny ? StructureSet.Resolve(patient, protocol!, workers).Overrides.Added : []
        );
    }

    private DoseRequest ReadRequest() =>
        new(
            Machine,
            Engine,
            Grid is null ? null : Parsed("grid", Grid, ValueText.GridMm),
            Shift is null ? Vec3.Zero : Parsed("shift", Shift, ReadShiftMm),
            RangeError is null ? 0 : Parsed("range-error", RangeError, ReadRangeError)
        )
        {
            MonteCarlo = ReadMonteCarlo(),
            ScoresLet = LetPath is not null,
        };

    private MonteCarloSettings ReadMonteCarlo()
    {
        MonteCarloSettings usual = MonteCarloSettings.Default;
        MonteCarloSettings settings = new(
            Uncertainty is null
                ? usual.Uncertainty
                : Parsed("uncertainty", WithUnit(Uncertainty, "%"), EngineSection.Uncertainty),
            DoseTo is null ? usual.DoseTo : Parsed("dose-to", DoseTo, ValueText.Choice<DoseMedium>),
            Seed ?? usual.Seed
        )
        {
            Origin = "the option 'uncertainty'",
        };

        (string Name, object? Value)[] own =
        [
            ("--uncertainty", Uncertainty),
            ("--dose-to", DoseTo),
            ("--seed", Seed),
            ("--let", LetPath),
        ];
        bool isMonteCarlo = MonteCarloDose.Name.Equals(Engine, StringComparison.OrdinalIgnoreCase);
        bool isCorrected = CorrectedDose.Name.Equals(Engine, StringComparison.OrdinalIgnoreCase);
        bool IsOutOfPlace((string Name, object? Value) option) =>
            option.Value is not null && !isMonteCarlo && (!isCorrected || option.Name == "--let");
        if (Array.Find(own, IsOutOfPlace).Name is { } given)
            throw new InputException($"{given} needs --engine {MonteCarloDose.Name}. Add that, or leave {given} out.");
        return settings;
    }
}
