using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>
/// The study of Fredriksson et al. (2025) on our cases: pass probability and P10 or P90 of every goal, for each way to
/// plan.
/// </summary>
internal sealed class PaperStudy : IBenchmark
{
    public string Name => "paper";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        StudyCase[] studies = [StudyCase.Head, StudyCase.Prostate, StudyCase.BrainDemo, StudyCase.ProstateDemo];
        return studies.SelectMany(Rows);
    }

    private static IEnumerable<Row> Rows(StudyCase study)
    {
        List<(string Name, StudyGoal[] Goals)> plans =
        [
            ("goals", StudyRun.GoalDriven(study).Goals),
            ("paper", StudyRun.Paper(study).Goals),
            ($"{study.Conventional}", StudyRun.ByMethod(study, study.Conventional).Goals),
        ];
        if (study == StudyCase.Head)
            plans.Add(("nominal", StudyRun.ByMethod(study, PlanningMethod.Nominal).Goals));

        // Doses scale with the MU, so equal coverage needs no new plan.
        StudyGoal[] first = plans[0].Goals;
        int coverage = Array.FindIndex(first, goal =>
            goal.Goal.StartsWith(study.CoverageMetric, StringComparison.Ordinal)
        );
        string Cell(StudyGoal[] goals, int i)
        {
            double factor = first[coverage].Percentile / goals[coverage].Percentile;
            return $"{goals[i].Passes:0.0%} {goals[i].Percentile:0.00} ({factor * goals[i].Percentile:0.00}) Gy";
        }

        string names = string.Join(" / ", plans.Select(plan => plan.Name));
        yield return new(
            $"**{study.Name}**",
            $"{names}; in brackets, scaled to the first plan's P10 of {study.CoverageMetric}"
        );
        foreach ((int i, StudyGoal goal) in first.Index())
            yield return new(goal.Label, string.Join(" / ", plans.Select(plan => Cell(plan.Goals, i))));
    }
}
