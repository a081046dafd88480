using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Centile.Benchmarks;

/// <summary>One run of the command as a process of its own, with its output folder in a temporary place.</summary>
/// <param name="Seconds">From start to exit.</param>
/// <param name="PeakGb">The peak working set.</param>
/// <param name="Result">Its result.json; null for a command that writes none at the top of its folder.</param>
internal sealed record CommandRun(double Seconds, double PeakGb, JsonNode? Result)
{
    public IEnumerable<(string Stage, double Seconds)> Stages =>
        Result?["timings"]?["stages"]?.AsArray().Select(stage => ((string)stage!["stage"]!, (double)stage["seconds"]!))
        ?? [];

    public double OptimizationSeconds => Stages.Single(stage => stage.Stage == "optimization").Seconds;

    public static CommandRun Of(params string[] arguments) => InTemporaryFolder(folder => Measure(arguments, folder));

    /// <summary>Runs a command that takes a protocol, given here as text.</summary>
    public static CommandRun WithProtocol(string command, string protocol, params string[] options) =>
        InTemporaryFolder(folder =>
        {
            string path = Path.Combine(folder, "protocol.yaml");
            File.WriteAllText(path, protocol);
            return Measure([command, path, .. options], folder);
        });

    public override string ToString() => $"{Seconds:0} s, {PeakGb:0.0} GB";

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

    private static CommandRun Measure(string[] arguments, string folder)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "Centile.Cli.dll");
        string output = Path.Combine(folder, "run");
        ProcessStartInfo start = new("dotnet", [program, .. arguments, "--out", output])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        Stopwatch clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        process.BeginOutputReadLine();
        Task<string> messages = process.StandardError.ReadToEndAsync();
        long peakBytes = 0;
        while (!process.WaitForExit(100))
            peakBytes = Math.Max(peakBytes, PeakBytes(process));
        double seconds = clock.Elapsed.TotalSeconds;

        if (process.ExitCode != 0)
            throw new InvalidOperationException($"centile {string.Join(' ', arguments)} failed: {messages.Result}");
        string result = Path.Combine(output, "result.json");
        return new(seconds, peakBytes / 1e9, File.Exists(result) ? JsonNode.Parse(File.ReadAllText(result)) : null);
    }

    private static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It ended since the wait.
            return 0;
        }
    }
}
