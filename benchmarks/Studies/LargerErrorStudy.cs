using Centile.Courses;
using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>
/// With Σ tripled, the head phantom's plan should lose its coverage, and a plan made for that should win it back.
/// </summary>
internal sealed class LargerErrorStudy : IBenchmark
{
    public string Name => "tripled";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        StudyGoal[] before = StudyRun.GoalDriven(StudyCase.Head).Goals;
        StudyGoal[] surprised = AccuracyStudy.Evaluate(StudyCase.Head, 10_000, 1, Interpolation.Smooth, 3);
        StudyGoal[] replanned = StudyRun.Of(StudyCase.Head, "tripled", Tripled).Goals;
        foreach ((StudyGoal first, StudyGoal second, StudyGoal third) in before.Zip(surprised, replanned))
        {
            string measured = $"{Cell(first)} / {Cell(second)} / {Cell(third)}";
            yield return new($"{first.Label}: as planned / Σ tripled / planned again", measured);
        }
    }

    private static Protocol Tripled(Protocol protocol)
    {
        Uncertainty errors = protocol.Uncertainty;
        return protocol with { Uncertainty = errors with { SystematicSdMm = 3 * errors.SystematicSdMm } };
    }

    private static string Cell(StudyGoal goal) => $"{goal.Passes:0.0%} {goal.Percentile:0.0} Gy";
}
