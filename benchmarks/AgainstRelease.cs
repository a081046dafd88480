using System.Diagnostics;
using System.IO.Compression;
using System.Text.Json.Nodes;

namespace Centile.Benchmarks;

/// <summary>A real case by today's code and by the first release, which is built beside it.</summary>
internal abstract class AgainstRelease : IBenchmark
{
    private const string Commit = "3f0c0e4";
    private static readonly Lazy<string> Release = new(Build);

    public abstract string Name { get; }

    public bool IsStudy => true;

    public abstract IEnumerable<Row> Run();

    /// <summary>
    /// The release plans protons with the pencil beam, so both of today's engines stand against that.
    /// </summary>
    protected static IEnumerable<Row> Protons(
        string title,
        string protocol,
        string patient,
        string pencilBeamTarget,
        string defaultTarget
    )
    {
        CommandRun released = Plan(Release.Value, protocol, patient);
        CommandRun pencilBeam = Plan(CommandRun.Today, protocol, patient, "engine: pencil-beam");
        yield return Speed($"{title}, pencil beam", pencilBeam, released, pencilBeamTarget);
        yield return Quality(pencilBeam, released);
        CommandRun corrected = Plan(CommandRun.Today, protocol, patient);
        yield return Speed($"{title}, by default", corrected, released, defaultTarget);
        yield return Quality(corrected, released);
    }

    protected static IEnumerable<Row> Arcs(string title, string protocol, string patient, string target)
    {
        CommandRun released = Plan(Release.Value, protocol, patient);
        CommandRun today = Plan(CommandRun.Today, protocol, patient);
        return [Speed(title, today, released, target), Quality(today, released)];
    }

    protected static IEnumerable<Row> ByCollapsedCone(string title, string protocol, string patient, string target)
    {
        CommandRun planned = Plan(CommandRun.Today, protocol, patient);
        string text = WholePlans.Protocol(protocol, "evaluation: { photon-dose: collapsed-cone }");
        CommandRun Evaluate(string program) =>
            planned.WithPlanFile(plan =>
                CommandRun.By(program, "evaluate", text, [.. WholePlans.Case(patient), "--plan", plan])
            );
        (CommandRun today, CommandRun released) = (Evaluate(CommandRun.Today), Evaluate(Release.Value));
        double points = 100 * Pairs(today, released).Max(goal => Math.Abs(Passes(goal.Today) - Passes(goal.Released)));
        return [Speed(title, today, released, target), new("", $"probabilities differ by at most {points:0.0} points")];

        static double Passes(JsonNode goal) => (double?)goal["passProbability"] ?? 0;
    }

    private static CommandRun Plan(string program, string protocol, string patient, string more = "") =>
        CommandRun.By(program, "plan", WholePlans.Protocol(protocol, more), WholePlans.Case(patient));

    private static Row Speed(string title, CommandRun today, CommandRun released, string target) =>
        new(
            title,
            $"{released.ProcessorSeconds / today.ProcessorSeconds:0.00} x as fast: {today}; released: {released}",
            target
        );

    private static Row Quality(CommandRun today, CommandRun released)
    {
        static string Label(JsonNode goal) => $"{goal["structure"]} {goal["goal"]}";
        static bool IsMet(JsonNode goal) => (string?)goal["status"] == "met";
        HashSet<string?> targets =
        [
            .. today.Result!["prescriptions"]!.AsArray().Select(each => (string?)each!["target"]),
        ];
        string[] lost =
        [
            .. Pairs(today, released)
                .Where(goal => IsMet(goal.Released) && !IsMet(goal.Today))
                .Select(goal => Label(goal.Today)),
        ];
        IEnumerable<string> changes =
            from goal in Pairs(today, released)
            where !targets.Contains((string?)goal.Today["structure"])
            let change = (double)goal.Today["percentileValue"]! - (double)goal.Released["percentileValue"]!
            select $"{Label(goal.Today)} {change:+0.00;-0.00} {goal.Today["unit"]}";
        string verdict = lost is [] ? "no goal is lost" : $"no longer met: {string.Join(", ", lost)}";
        return new("", $"{verdict}; at their percentiles: {string.Join(", ", changes)}", "organs at most +0.5 Gy");
    }

    private static IEnumerable<(JsonNode Today, JsonNode Released)> Pairs(CommandRun today, CommandRun released) =>
        today.Goals.Zip(released.Goals);

    /// <summary>Outside the repository, whose build settings would apply to it otherwise.</summary>
    private static string Build()
    {
        string program = Path.Combine(Measuring.Repository, "artifacts", $"release-{Commit}");
        DirectoryInfo source = Directory.CreateTempSubdirectory("centile-release");
        try
        {
            string archive = Path.Combine(source.FullName, "source.zip");
            Execute(Measuring.Repository, "git", "archive", "--output", archive, Commit);
            ZipFile.ExtractToDirectory(archive, source.FullName);
            Execute(
                source.FullName,
                "dotnet",
                "publish",
                "src/Centile.Cli",
                "-c",
                "Release",
                "-o",
                program,
                "-p:RunAnalyzers=false",
                "--disable-build-servers"
            );
            return Path.Combine(program, "Centile.Cli.dll");
        }
        finally
        {
            source.Delete(recursive: true);
        }
    }

    private static void Execute(string folder, string program, params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true }
        )!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed: {output}");
    }
}

internal sealed class HeadAgainstRelease : AgainstRelease
{
    public override string Name => "release-head";

    public override IEnumerable<Row> Run() =>
        Protons("Head phantom", "brain-pbs", "head-phantom", "3 x", "1.2 x, 3 GB");
}

internal sealed class NeckProtonsAgainstRelease : AgainstRelease
{
    public override string Name => "release-neck-protons";

    public override IEnumerable<Row> Run() =>
        Protons("Head and neck, four proton beams", "head-neck-pbs", "head-neck", "5 x, 3 GB", "2.5 x, 3 GB");
}

internal sealed class NeckArcsAgainstRelease : AgainstRelease
{
    public override string Name => "release-neck-arcs";

    public override IEnumerable<Row> Run() =>
        Arcs("Head and neck, two arcs", "head-neck-vmat", "head-neck", "5 x, 2.5 GB");
}

internal sealed class LungAgainstRelease : AgainstRelease
{
    public override string Name => "release-lung";

    public override IEnumerable<Row> Run() => Arcs("Lung, one arc", "lung-vmat", "lung", "4 x, 2 GB");
}

internal sealed class LungConesAgainstRelease : AgainstRelease
{
    public override string Name => "release-lung-cones";

    public override IEnumerable<Row> Run() =>
        ByCollapsedCone("Lung, evaluated by collapsed cone", "lung-vmat", "lung", "8 x");
}

internal sealed class ProstateAgainstRelease : AgainstRelease
{
    public override string Name => "release-prostate";

    public override IEnumerable<Row> Run() => Arcs("Prostate, one arc", "prostate-vmat", "prostate", "2.5 x");
}
