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
        foreach (
            StudyCase study in (StudyCase[])
                [StudyCase.Head, StudyCase.Prostate, StudyCase.BrainDemo, StudyCase.ProstateDemo]
        )
        {
            List<(string Name, StudyRun Run)> runs =
            [
                ("goals", StudyRun.GoalDriven(study)),
                ("paper", StudyRun.Paper(study)),
                ($"{study.Conventional}", StudyRun.ByMethod(study, study.Conventional)),
            ];
            if (study == StudyCase.Head)
                runs.Add(("nominal", StudyRun.ByMethod(study, PlanningMethod.Nominal)));

            // Doses scale with the MU, so equal coverage needs no new plan.
            int coverage = Array.FindIndex(runs[0].Run.Goals, goal =>
                goal.Goal.StartsWith(study.CoverageMetric, StringComparison.Ordinal)
            );
            double Factor(StudyRun run) => runs[0].Run.Goals[coverage].Percentile / run.Goals[coverage].Percentile;
            yield return new(
                $"**{study.Name}**",
                $"{string.Join(" / ", runs.Select(run => run.Name))}; in brackets, "
                    + $"scaled to the first plan's P10 of {study.CoverageMetric}"
            );
            foreach ((int i, StudyGoal goal) in runs[0].Run.Goals.Index())
                yield return new(
                    goal.Label,
                    string.Join(
                        " / ",
                        runs.Select(run =>
                            $"{run.Run.Goals[i].Passes:0.0%} {run.Run.Goals[i].Percentile:0.00} "
                            + $"({Factor(run.Run) * run.Run.Goals[i].Percentile:0.00}) Gy"
                        )
                    )
                );
        }
    }
}
