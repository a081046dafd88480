using Centile.Planning;

namespace Centile.Benchmarks.Studies;

/// <summary>
/// From the paper's method to ours, one change at a time. All plans have the same preferences, engine and evaluation.
/// </summary>
internal sealed class StepsStudy : IBenchmark
{
    public string Name => "steps";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        // The pencil beam judges the head here, since the paper's formulation has no step that meets another engine.
        StudyCase head = StudyCase.Head with
        {
            Name = "head by the pencil beam",
            Protocol = () => StudyCase.Head.Protocol() with { Engine = ProtonEngine.PencilBeam },
        };
        return ((StudyCase[])[head, StudyCase.Prostate]).SelectMany(Rows);
    }

    private static IEnumerable<Row> Rows(StudyCase study)
    {
        StudyRun With(string name, Func<OptimizationSettings, OptimizationSettings> change) =>
            StudyRun.Of(study, name, protocol => protocol with { Optimization = change(protocol.Optimization) });
        (string Name, StudyRun Run)[] plans =
        [
            ("the paper's", StudyRun.Paper(study)),
            (
                "from goals",
                With("nearest goals", ours => ours with { CorrectsBias = false, Sampling = StudyRun.PaperSampling })
            ),
            ("smooth interpolation", With("smooth goals", ours => ours with { CorrectsBias = false })),
            ("bias correction", StudyRun.GoalDriven(study)),
            ($"{study.Conventional}", StudyRun.ByMethod(study, study.Conventional)),
        ];
        string Cells(Func<StudyRun, string> cell) => string.Join(" / ", plans.Select(plan => cell(plan.Run)));

        yield return new($"**{study.Name}**", string.Join(" / ", plans.Select(plan => plan.Name)));
        foreach ((int i, StudyGoal goal) in plans[0].Run.Goals.Index())
            yield return new(goal.Label, Cells(run => $"{run.Goals[i].Percentile:0.00}, {run.Goals[i].Passes:0.0 %}"));
        yield return new("Processor time in s", Cells(run => $"{run.ProcessorSeconds:0}"));
    }
}
