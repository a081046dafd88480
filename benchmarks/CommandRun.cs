using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Centile.Benchmarks;

/// <summary>One run of the command as a process of its own, with its output in a temporary or a kept folder.</summary>
/// <param name="Seconds">From start to exit.</param>
/// <param name="ProcessorSeconds">Of all its threads.</param>
/// <param name="PeakGb">The peak working set.</param>
/// <param name="Result">Its result.json; null for a command that writes none at the top of its folder.</param>
internal sealed record CommandRun(double Seconds, double ProcessorSeconds, double PeakGb, JsonNode? Result)
{
    /// <summary>The program that was built with the benchmarks.</summary>
    public static string Today => Path.Combine(AppContext.BaseDirectory, "Centile.Cli.dll");

    /// <summary>What it showed while it worked.</summary>
    public required ProgressLog Progress { get; init; }

    /// <summary>The size of its report; 0 without one.</summary>
    public double ReportMb { get; private init; }

    /// <summary>The RT Plan that it wrote, if any.</summary>
    private byte[]? PlanFile { get; init; }

    public IEnumerable<(string Stage, double Seconds)> Stages =>
        Result?["timings"]?["stages"]?.AsArray().Select(stage => ((string)stage!["stage"]!, (double)stage["seconds"]!))
        ?? [];

    public IEnumerable<JsonNode> Goals => Result?["goals"]?.AsArray().OfType<JsonNode>() ?? [];

    public static CommandRun Of(params string[] arguments) =>
        InTemporaryFolder(folder => Measure(Today, arguments, folder));

    /// <summary>Runs a command that takes a protocol, given here as text.</summary>
    public static CommandRun WithProtocol(string command, string protocol, params string[] options) =>
        By(Today, command, protocol, options);

    /// <summary><see cref="WithProtocol"/> by any build of the program.</summary>
    public static CommandRun By(string program, string command, string protocol, params string[] options) =>
        InTemporaryFolder(folder =>
        {
            string path = Path.Combine(folder, "protocol.yaml");
            File.WriteAllText(path, protocol);
            return Measure(program, [command, path, .. options], folder);
        });

    /// <summary>Runs something that takes the path of this run's plan.</summary>
    public CommandRun WithPlanFile(Func<string, CommandRun> run) =>
        InTemporaryFolder(folder =>
        {
            string path = Path.Combine(folder, "plan.dcm");
            File.WriteAllBytes(path, PlanFile ?? throw new InvalidOperationException("The run wrote no plan."));
            return run(path);
        });

    public override string ToString() => $"{Seconds:0} s, {ProcessorSeconds:0} s of processor time, {PeakGb:0.0} GB";

    private static CommandRun InTemporaryFolder(Func<string, CommandRun> run)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("centile-benchmark");
        try
        {
            return run(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static CommandRun Measure(string program, string[] arguments, string temporaryFolder)
    {
        string? kept = KeptRuns.FolderOf(program, arguments);
        string output = Path.Combine(kept ?? temporaryFolder, "run");
        ProcessUse use = kept is null
            ? Execute(program, arguments, output)
            : KeptRuns.Keep(kept, () => Execute(program, arguments, output));
        string result = Path.Combine(output, "result.json");
        string plan = Path.Combine(output, "dicom", "plan.dcm");
        JsonNode? json = File.Exists(result) ? JsonNode.Parse(File.ReadAllText(result)) : null;
        return new(use.Seconds, use.ProcessorSeconds, use.PeakGb, json)
        {
            Progress = new([.. use.LineSeconds.Zip(use.Lines)], use.Seconds),
            PlanFile = File.Exists(plan) ? File.ReadAllBytes(plan) : null,
            ReportMb = new FileInfo(Path.Combine(output, "report.html")) is { Exists: true } report
                ? report.Length / 1e6
                : 0,
        };
    }

    private static ProcessUse Execute(string program, string[] arguments, string output)
    {
        ProcessStartInfo start = new("dotnet", [program, .. arguments, "--out", output])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        Stopwatch clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        process.BeginOutputReadLine();
        List<(double Seconds, string Text)> messages = [];
        process.ErrorDataReceived += (_, line) => messages.Add((clock.Elapsed.TotalSeconds, line.Data ?? ""));
        process.BeginErrorReadLine();
        (long PeakBytes, TimeSpan Processor) used = default;
        while (!process.WaitForExit(100))
            used = UseOf(process) ?? used;
        double seconds = clock.Elapsed.TotalSeconds;

        // Only a wait without a limit also waits for the last lines.
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException(
                $"centile {string.Join(' ', arguments)} failed: {string.Join('\n', messages.Select(line => line.Text))}"
            );
        return new(
            seconds,
            used.Processor.TotalSeconds,
            used.PeakBytes / 1e9,
            [.. messages.Select(line => line.Seconds)],
            [.. messages.Select(line => line.Text)]
        );
    }

    /// <summary>Null if it has ended since the wait.</summary>
    private static (long PeakBytes, TimeSpan Processor)? UseOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64 > 0 ? (process.PeakWorkingSet64, process.TotalProcessorTime) : null;
        }
        catch (Exception ended) when (ended is InvalidOperationException or Win32Exception)
        {
            return null;
        }
    }
}
