using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Benchmarks;

/// <summary>The prostate planned once, and then again from that plan after one goal has changed.</summary>
internal sealed class Replanning : IBenchmark
{
    public string Name => "replan";

    public IEnumerable<Row> Run()
    {
        const int Coverage = 0;
        const int Bladder = 9;
        PatientCase patient = DicomCase.Load(Measuring.Shared("cases/prostate.zip"));
        Protocol protocol = ProtocolFile.Load(Measuring.Shared("protocols/prostate-vmat.yaml"));
        (PlanResult first, double firstSeconds) = Measuring.Processor(() => Planner.Plan(patient, protocol));
        yield return new("Prostate, first plan", $"{firstSeconds:0} s of processor time; {Verdict(first)}");

        (string Title, int Goal, Func<ClinicalGoal, ClinicalGoal> Change)[] changes =
        [
            ("CTV Dmin in 85 %", Coverage, goal => goal with { Probability = 0.85 }),
            (
                "bladder D10% <= 71 Gy",
                Bladder,
                goal => ClinicalGoal.Parse(goal.Structure, "D10% <= 71 Gy") with { Priority = goal.Priority }
            ),
        ];
        foreach ((string title, int goal, Func<ClinicalGoal, ClinicalGoal> change) in changes)
        {
            (PlanResult again, double seconds) = Measuring.Processor(
                () => Planner.Replan(first, protocol.WithGoal(goal, change).Goals)
            );
            yield return new(
                $"Again with {title}",
                $"{seconds / firstSeconds:0.00} of the first; {Verdict(again)}",
                "at most 1/3"
            );
        }
    }

    private static string Verdict(PlanResult result) =>
        string.Join(
            ", ",
            result
                .Evaluation.Goals.Where(goal => goal.Status != GoalStatus.Reported)
                .CountBy(goal => goal.Status)
                .Select(status => $"{status.Value} {status.Key.ToString().ToLowerInvariant()}")
        );
}
