using System.Reflection;
using System.Text.Json;
using Centile.Delivery;
using Centile.Evaluation;
using Centile.IO.Output;
using Centile.IO.Protocols;
using Centile.IO.Text;
using Centile.Optimization;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>
/// The content of <c>result.json</c>. The terminal's tables, reports and comparisons are made from it alone.
/// </summary>
internal sealed record RunResult
{
    public const int CurrentVersion = 1;

    /// <summary>The method of a run whose plan was made elsewhere.</summary>
    public const string Imported = "imported";

    public static string ProgramVersion { get; } =
        typeof(RunResult)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0];

    public int Version { get; init; } = CurrentVersion;

    public string CentileVersion { get; init; } = ProgramVersion;

    public required string Name { get; init; }

    /// <summary>The user's pseudonym for the patient or the run; null without one.</summary>
    public string? Label { get; init; }

    public required string Method { get; init; }

    /// <summary>Null in the runs of version 0.1.</summary>
    public TreatmentRecord? Treatment { get; init; }

    public required int Courses { get; init; }

    public required IReadOnlyList<GoalRecord> Goals { get; init; }

    public IReadOnlyList<PriorityRecord> Priorities { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public required IReadOnlyList<PrescriptionRecord> Prescriptions { get; init; }

    public required UncertaintyRecord Uncertainty { get; init; }

    public required SeedRecord Seeds { get; init; }

    public required string Engine { get; init; }

    public int ScenarioDoses { get; init; }

    public bool Exact { get; init; }

    /// <summary>Of the dose without errors; null in the runs of version 0.1.</summary>
    public HighestDose? HighestDose { get; init; }

    public InterpolationError? InterpolationError { get; init; }

    /// <summary>The noise of an evaluation by Monte Carlo.</summary>
    public SamplingNoise? MonteCarlo { get; init; }

    public MonteCarloCheck? MonteCarloCheck { get; init; }

    public required IReadOnlyList<RunInput> Inputs { get; init; }

    /// <summary>The goal that holds and costs the plan most.</summary>
    public string? LimitingGoal { get; init; }

    /// <summary>
    /// The weighted functions that were optimised, listed or derived, each as a protocol would hold it.
    /// </summary>
    public IReadOnlyList<string> Functions { get; init; } = [];

    public SolverReport? Solver { get; init; }

    public PlanRecord? Plan { get; init; }

    /// <summary>Empty unless the course has several.</summary>
    public IReadOnlyList<PhaseRecord> Phases { get; init; } = [];

    /// <summary>The repeat images or breathing phases.</summary>
    public IReadOnlyList<ImageRecord> Images { get; init; } = [];

    /// <summary>All of the case's, and those that the protocol derives for its goals.</summary>
    public IReadOnlyList<StructureRecord> Structures { get; init; } = [];

    public IReadOnlyList<DvhRecord> Dvh { get; init; } = [];

    public required TimingRecord Timings { get; init; }

    public GoalStatus WorstStatus() => Goals.Select(goal => goal.Status).DefaultIfEmpty().Max();

    public string? HashOf(string role) => Inputs.FirstOrDefault(input => input.Role == role)?.Sha256;

    /// <summary>A run that read no CT has one hash for its case and its structures, and fits any CT.</summary>
    public bool IsOfSameCase(RunResult other) =>
        HashOf("structures") == other.HashOf("structures")
        && (
            HashOf("case") == other.HashOf("case")
            || HashOf("case") == HashOf("structures")
            || other.HashOf("case") == HashOf("structures")
        );

    public static RunResult Of(PlanResult run, LoadedProtocol? protocolFiles, double totalSeconds) =>
        new()
        {
            Name = run.Protocol.Name,
            Method = run.Optimization is null ? Imported : Spelling.Of(run.Protocol.Optimization.Method),
            Treatment = TreatmentRecord.Of(run),
            Courses = run.Evaluation.Courses.Count,
            Goals = [.. run.Evaluation.Goals.Select((_, index) => GoalRecord.Of(run.Evaluation, index, run.Protocol))],
            Priorities = [.. run.Evaluation.Priorities.Select(PriorityRecord.Of)],
            Warnings = [.. protocolFiles?.Warnings ?? [], .. run.Warnings, .. OwnCode.Warnings(run)],
            Notes = [.. run.Notes, .. OwnCode.Notes(run)],
            Prescriptions = [.. run.Protocol.Prescriptions.Select(PrescriptionRecord.Of)],
            Uncertainty = UncertaintyRecord.Of(run.Evaluation.Errors) with
            {
                Anatomy = UncertaintyRecord.Describe(run.Protocol.Anatomy),
            },
            Seeds = new(
                Optimization: run.Optimization is null ? null : run.Protocol.Optimization.Sampling.Seed,
                Evaluation: run.Protocol.Evaluation.Seed
            ),
            Engine = run.Engine,
            ScenarioDoses = run.Evaluation.ScenarioDoseCount,
            Exact = run.Evaluation.IsExact,
            HighestDose = HighestDose.Of(run.NominalDoseGy, run.Case),
            InterpolationError = run.Evaluation.InterpolationError,
            MonteCarlo = run.Evaluation.Noise,
            MonteCarloCheck = run.MonteCarloCheck,
            Inputs = [.. RunInput.Of(run, protocolFiles)],
            LimitingGoal = run.Optimization?.LimitingGoal,
            Functions = [.. run.Optimization?.Functions.Select(OwnCode.OneLine) ?? []],
            Solver = run.Optimization?.Solver,
            Plan = run.Plan is PbsPlan or PhotonPlan ? PlanRecord.Of(run.Plan, run.Machine) : null,
            Phases = run.Phases.Count > 1 ? [.. run.Phases.Select(PhaseRecord.Of)] : [],
            Images = [.. run.Images.Zip(run.Protocol.Anatomy?.Images ?? [], ImageRecord.Of)],
            Dvh = [.. run.Evaluation.Bands.Select(DvhRecord.Of)],
            Timings = TimingRecord.Of(totalSeconds, run.Timings),
        };

    public static RunResult Read(string path)
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(File.ReadAllText(path));
            int version = document.RootElement.GetProperty("version").GetInt32();
            if (version > CurrentVersion)
                throw new InputException(
                    $"{path}: this is a version {version} result, and this Centile reads version "
                        + $"{CurrentVersion}. Update Centile."
                );
            return document.Deserialize<RunResult>(JsonText.Readable)!;
        }
        catch (Exception failure)
            when (failure is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(
                $"{path}: this is not a result as Centile writes it ({failure.Message.TrimEnd('.')}). "
                    + "Make the run again.",
                failure
            );
        }
    }
}
