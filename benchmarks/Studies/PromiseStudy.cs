using Centile.Evaluation;

namespace Centile.Benchmarks.Studies;

/// <summary>Asked against obtained probability, on fresh courses.</summary>
internal sealed class PromiseStudy : IBenchmark
{
    public string Name => "promise";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        StudyCase[] all =
        [
            StudyCase.BrainDemo,
            StudyCase.HeadInFive,
            StudyCase.ProstateDemo,
            StudyCase.Head,
            StudyCase.Prostate,
        ];
        foreach (int seed in (int[])[1, 2, 3])
        {
            foreach (StudyCase study in all)
                yield return Describe($"{study.Name}, goals, seed {seed}", StudyRun.GoalDriven(study, seed), 90);
        }

        foreach (int percent in (int[])[80, 95])
        {
            foreach (StudyCase study in (StudyCase[])[StudyCase.Head, StudyCase.Prostate])
                yield return Describe($"{study.Name}, goals, seed 1", StudyRun.GoalDriven(study, 1, percent), percent);
        }

        foreach (StudyCase study in all.Except([StudyCase.HeadInFive]))
            yield return Describe($"{study.Name}, paper's formulation", StudyRun.Paper(study), 90);
    }

    private static Row Describe(string title, StudyRun run, int percent)
    {
        string limiting = run.Limiting is { } goal ? $"; limiting: {goal.Label} {goal.Passes:0.0%}" : "";
        string missed = string.Concat(
            run.Goals.Where(each => each.Status == GoalStatus.Missed)
                .Select(each => $"; missed: {each.Label} {each.Passes:0.0%}")
        );
        string means = string.Concat(
            run.Goals.Where(each => each.Passes is null).Select(each => $"; {each.Label} {each.Percentile:0.00} Gy")
        );
        double? lowest = run.Goals.Where(each => each.Priority == 1).Min(each => each.Passes);
        string measured =
            $"lowest of priority 1: {lowest:0.0%}{limiting}{missed}{means}; {run.ProcessorSeconds:0} CPU s";
        return new(title, measured, $"{percent} %");
    }
}
