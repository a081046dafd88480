using System.Text.Json;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>
/// What the studies need of one plan. Runs are kept in artifacts/studies, so studies share them and can be resumed.
/// </summary>
internal sealed record StudyRun(
    StudyGoal[] Goals,
    string? LimitingGoal,
    double ProcessorSeconds,
    PbsPlan? Protons,
    PhotonPlan? Photons
)
{
    private static readonly JsonSerializerOptions Stored = new() { IgnoreReadOnlyProperties = true };

    public static SamplingSettings PaperSampling { get; } = new(1000, 1, new(Interpolation.Nearest, 3, 2, 5));

    public TreatmentPlan Plan =>
        (TreatmentPlan?)Protons ?? Photons ?? throw new InvalidOperationException("The run has no plan.");

    public StudyGoal? Limiting => Goals.FirstOrDefault(goal => goal.Label == LimitingGoal);

    /// <summary>The default plan, for one probability asked of every goal.</summary>
    public static StudyRun GoalDriven(StudyCase study, int seed = 1, int percent = 90) =>
        Of(study, $"goals {percent} seed {seed}", protocol =>
            Asking(protocol, percent) with
            {
                Optimization = protocol.Optimization with
                {
                    Sampling = protocol.Optimization.Sampling with { Seed = seed },
                },
                Evaluation = protocol.Evaluation with { Seed = seed + 1 },
            }
        );

    /// <summary>Optimised with the paper's settings, and evaluated like every other plan.</summary>
    public static StudyRun Paper(StudyCase study) =>
        Of(study, "paper", protocol =>
            protocol with
            {
                Optimization = protocol.Optimization with
                {
                    Formulation = Formulation.Paper,
                    Sampling = PaperSampling,
                },
            }
        );

    public static StudyRun ByMethod(StudyCase study, PlanningMethod method) =>
        Of(study, method.ToString(), protocol =>
            protocol with
            {
                Optimization = protocol.Optimization with { Method = method },
            }
        );

    public static StudyRun Of(StudyCase study, string variant, Func<Protocol, Protocol> change) =>
        Kept($"{study.Name} {variant}", () =>
        {
            (PatientCase patient, Protocol protocol) = (study.Patient(), change(study.Protocol()));
            (PlanResult result, double seconds) = Measuring.Processor(() => Planner.Plan(patient, protocol));
            return new StudyRun(
                StudyGoal.Of(result.Evaluation),
                result.Optimization!.LimitingGoal,
                seconds,
                result.Plan as PbsPlan,
                result.Plan as PhotonPlan
            );
        });

    public static T Kept<T>(string name, Func<T> compute)
    {
        string folder = Directory.CreateDirectory(Path.Combine(Measuring.Repository, "artifacts", "studies")).FullName;
        string path = Path.Combine(folder, name + ".json");
        if (!File.Exists(path))
        {
            Console.Error.WriteLine($"Computing {name}");
            File.WriteAllText(path, JsonSerializer.Serialize(compute(), Stored));
        }

        return JsonSerializer.Deserialize<T>(File.ReadAllText(path), Stored)
            ?? throw new InvalidDataException($"{path} is empty. Delete it.");
    }

    private static Protocol Asking(Protocol protocol, int percent) =>
        protocol with
        {
            Goals = [.. protocol.Goals.Select(goal => goal with { Probability = percent / 100.0 })],
        };
}
