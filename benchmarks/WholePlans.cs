using Centile.IO.Commands;

namespace Centile.Benchmarks;

/// <summary>A real case from zip to report, by the probabilistic method and by its conventional one.</summary>
internal static class WholePlans
{
    /// <summary>A protocol of the shared cases, with some more lines at its top level.</summary>
    public static string Protocol(string name, string more = "") =>
        $"{File.ReadAllText(Measuring.Shared($"protocols/{name}.yaml"))}\n{more}\n";

    public static string[] Case(string name) => ["--case", Measuring.Shared($"cases/{name}.zip")];

    public static IEnumerable<Row> Compare(
        string title,
        CommandRun ours,
        string method,
        CommandRun theirs,
        string target
    ) =>
        [
            new($"{title}, from zip to report", ours.ToString()),
            new(
                $"{title}, by stage",
                string.Join(", ", ours.Stages.Select(stage => $"{stage.Stage} {stage.Seconds:0} s"))
            ),
            new(
                $"{title}, probabilistic against {method} plan, in processor time",
                $"{ours.ProcessorSeconds / theirs.ProcessorSeconds:0.00} x",
                target
            ),
        ];
}

internal sealed class HeadPlan : IBenchmark
{
    public string Name => "head";

    public IEnumerable<Row> Run()
    {
        // The comment makes runs of one command differ, so that a kept one does not stand for another.
        static CommandRun Plan(string comment, params string[] options) =>
            CommandRun.WithProtocol(
                "plan",
                WholePlans.Protocol("brain-pbs", $"engine: pencil-beam{comment}"),
                [.. WholePlans.Case("head-phantom"), .. options]
            );
        CommandRun ours = Plan("", "--threads", "2");
        CommandRun theirs = Plan("", "--threads", "2", "--method", "worst-case");
        foreach (
            Row row in WholePlans.Compare("Head phantom, pencil beam", ours, "worst-case", theirs, "at most 1.3 x")
        )
            yield return row;

        static double OneThreadSeconds(string which) => Plan($" # {which}", "--threads", "1").Seconds;
        double aloneSeconds = OneThreadSeconds("alone");
        yield return new("Two threads against one, whole plan", $"{aloneSeconds / ours.Seconds:0.00} x", "1.8 x");

        // Two processes wait for nothing of each other's, so this is the most that the machine's second core gives.
        Task<double> other = Task.Run(() => OneThreadSeconds("first of two"));
        double togetherSeconds = (OneThreadSeconds("second of two") + other.Result) / 2;
        yield return new(
            "Two one-thread plans at once against one after the other",
            $"{2 * aloneSeconds / togetherSeconds:0.00} x"
        );

        // Amdahl's law, with a core as fast as it is while the other is busy too.
        double serial = 2 * ours.Seconds / togetherSeconds - 1;
        string Predicted(int cores) => $"{1 / (serial + (1 - serial) / cores):0.0} x on {cores} cores";
        yield return new("Serial share", $"{serial:0%}, which predicts {Predicted(8)} and {Predicted(64)}", "3 %");
    }
}

internal sealed class ProstatePlan : IBenchmark
{
    public string Name => "prostate";

    public IEnumerable<Row> Run()
    {
        static CommandRun Plan(params string[] options) =>
            CommandRun.WithProtocol(
                "plan",
                WholePlans.Protocol("prostate-vmat"),
                [.. WholePlans.Case("prostate"), .. options]
            );
        return WholePlans.Compare("Prostate VMAT", Plan(), "margin", Plan("--method", "margin"), "");
    }
}

internal sealed class Demos : IBenchmark
{
    public string Name => "demos";

    public IEnumerable<Row> Run() =>
        DemoCommand.Names.Select(name => RealCases.Of($"The {name} demo, both plans", CommandRun.Of("demo", name)));
}
