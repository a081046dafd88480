using Centile.Uncertainty;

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
        StudyGoal[] before = StudyRun.GoalDriven(StudyCase.Head).Goals,
            surprised = AccuracyStudy.Evaluate(StudyCase.Head, 10_000, 1, Interpolation.Smooth, 3);
        StudyGoal[] replanned = StudyRun
            .Of(StudyCase.Head, "tripled", protocol =>
                protocol with
                {
                    Uncertainty = protocol.Uncertainty with
                    {
                        SystematicSdMm = 3 * protocol.Uncertainty.SystematicSdMm,
                    },
                }
            )
            .Goals;
        return before.Select(
            (goal, i) =>
                new Row(
                    $"{goal.Label}: as planned / Σ tripled / planned again",
                    string.Join(
                        " / ",
                        ((StudyGoal[])[goal, surprised[i], replanned[i]]).Select(each =>
                            $"{each.Passes:0.0%} {each.Percentile:0.0} Gy"
                        )
                    )
                )
        );
    }
}
