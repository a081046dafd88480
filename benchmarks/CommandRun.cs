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

    public static CommandRun Of(params string[] arguments)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("centile-benchmark");
        try
        {
            string output = Path.Combine(folder.FullName, "run"),
                result = Path.Combine(output, "result.json");
            Stopwatch clock = Stopwatch.StartNew();
            using Process process = Process.Start(
                new ProcessStartInfo(
                    "dotnet",
                    [Path.Combine(AppContext.BaseDirectory, "Centile.Cli.dll"), .. arguments, "--out", output]
                )
                {
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
            process.BeginOutputReadLine();
            Task<string> messages = process.StandardError.ReadToEndAsync();
            long peakBytes = 0;
            while (!process.WaitForExit(100))
                peakBytes = Math.Max(peakBytes, PeakBytes(process));
            return process.ExitCode == 0
                ? new(
                    clock.Elapsed.TotalSeconds,
                    peakBytes / 1e9,
                    File.Exists(result) ? JsonNode.Parse(File.ReadAllText(result)) : null
                )
                : throw new InvalidOperationException(
                    $"centile {string.Join(' ', arguments)} failed: {messages.Result}"
                );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public override string ToString() => $"{Seconds:0} s, {PeakGb:0.0} GB";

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
