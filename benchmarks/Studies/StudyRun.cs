using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>What the studies need of one plan. Those of one command share their runs.</summary>
internal sealed record StudyRun(StudyGoal[] Goals, string? LimitingGoal, double ProcessorSeconds, TreatmentPlan Plan)
{
    private static readonly Dictionary<string, object> Computed = [];

    public static SamplingSettings PaperSampling { get; } = new(1000, 1, new(Interpolation.Nearest, 3, 2, 5));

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
            string? limiting = result.Optimization!.LimitingGoal;
            return new StudyRun(StudyGoal.Of(result.Evaluation), limiting, seconds, result.Plan!);
        });

    public static T Kept<T>(string name, Func<T> compute)
        where T : notnull
    {
        if (!Computed.TryGetValue(name, out object? known))
        {
            Console.Error.WriteLine($"Computing {name}");
            known = Computed[name] = compute();
        }

        return (T)known;
    }

    private static Protocol Asking(Protocol protocol, int percent) =>
        protocol with
        {
            Goals = [.. protocol.Goals.Select(goal => goal with { Probability = percent / 100.0 })],
        };
}
