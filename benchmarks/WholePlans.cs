namespace Centile.Benchmarks;

/// <summary>A real case from zip to report, by the probabilistic method and by its conventional one.</summary>
internal static class WholePlans
{
    public static CommandRun Plan(string protocol, string patient, params string[] more) =>
        CommandRun.Of([
            "plan",
            Measuring.Shared($"protocols/{protocol}.yaml"),
            "--case",
            Measuring.Shared($"cases/{patient}.zip"),
            .. more,
        ]);

    public static IEnumerable<Row> Compare(
        string title,
        CommandRun ours,
        string target,
        string method,
        CommandRun theirs,
        string ratioTarget
    ) =>
        [
            new($"{title}, from zip to report", ours.ToString(), target),
            new(
                $"{title}, by stage",
                string.Join(", ", ours.Stages.Select(stage => $"{stage.Stage} {stage.Seconds:0} s"))
            ),
            new(
                $"{title}, probabilistic against {method} plan",
                $"{ours.Seconds / theirs.Seconds:0.0} x ({method}: {theirs.Seconds:0} s)",
                ratioTarget
            ),
            new(
                $"{title}, the same for the optimisation alone",
                $"{ours.OptimizationSeconds / theirs.OptimizationSeconds:0.0} x"
            ),
        ];
}

internal sealed class HeadPlan : IBenchmark
{
    public string Name => "head";

    public IEnumerable<Row> Run()
    {
        static CommandRun Plan(params string[] options) => WholePlans.Plan("brain-pbs", "head-phantom", options);
        CommandRun ours = Plan("--threads", "2");
        CommandRun theirs = Plan("--threads", "2", "--method", "worst-case");
        IEnumerable<Row> rows = WholePlans.Compare(
            "Head phantom, 2 mm",
            ours,
            "90 s, 2 GB",
            "worst-case",
            theirs,
            "at most 2 x"
        );
        foreach (Row row in rows)
            yield return row;

        static double OneThreadSeconds() => Plan("--threads", "1").Seconds;
        double aloneSeconds = OneThreadSeconds();
        yield return new("Two threads against one, whole plan", $"{aloneSeconds / ours.Seconds:0.00} x", "1.8 x");

        // Two processes wait for nothing of each other's, so this is the most that the machine's second core gives.
        Task<double> other = Task.Run(OneThreadSeconds);
        double togetherSeconds = (OneThreadSeconds() + other.Result) / 2;
        yield return new(
            "Two one-thread plans at once against one after the other",
            $"{2 * aloneSeconds / togetherSeconds:0.00} x"
        );
    }
}

internal sealed class ProstatePlan : IBenchmark
{
    public string Name => "prostate";

    public IEnumerable<Row> Run() =>
        WholePlans.Compare(
            "Prostate VMAT, 3 mm",
            WholePlans.Plan("prostate-vmat", "prostate"),
            "240 s, 3 GB",
            "margin",
            WholePlans.Plan("prostate-vmat", "prostate", "--method", "margin"),
            "at most 3 x"
        );
}

internal sealed class Demos : IBenchmark
{
    public string Name => "demos";

    public IEnumerable<Row> Run()
    {
        yield return new("Brain demo, both plans", CommandRun.Of("demo", "brain").ToString(), "180 s");
        yield return new("Prostate demo, both plans", CommandRun.Of("demo", "prostate").ToString(), "360 s");
    }
}
