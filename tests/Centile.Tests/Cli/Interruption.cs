using System.Diagnostics;
using Centile.Cli;

namespace Centile.Tests.Cli;

/// <summary>
/// Stops a run from outside once it has saved a checkpoint. On a busy machine the run may finish before it is stopped.
/// That shows nothing, so it is then made again.
/// </summary>
/// <param name="folder">The run's output folder.</param>
/// <param name="checkpoint">The path below the folder of checkpoints.</param>
internal sealed class Interruption(string folder, string checkpoint)
{
    private const int Attempts = 10;

    private bool IsDue => File.Exists(Path.Join(folder, ".centile-checkpoints", checkpoint));

    /// <summary>Runs a command as a process of its own, and kills it.</summary>
    public void Kill(string[] arguments) => Repeat(() => TryKill(arguments));

    /// <summary>Cancels work, which returns whether it ended as cancelled.</summary>
    public void Cancel(Func<CancellationToken, bool> work) => Repeat(() => TryCancel(work));

    private void Repeat(Func<bool> tryToStop)
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            if (tryToStop())
                return;
            Directory.Delete(folder, recursive: true);
        }

        Assert.Fail($"{Attempts} runs finished without being stopped at {checkpoint}.");
    }

    private bool TryKill(string[] arguments)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using Process process = Tool.Start(host, [typeof(CommandLine).Assembly.Location, .. arguments]);
        process.BeginOutputReadLine();
        Task<string> messages = process.StandardError.ReadToEndAsync();
        while (!IsDue && !process.HasExited)
            Thread.Sleep(1);

        if (process.HasExited)
            Assert.True(process.ExitCode == 0, messages.Result);
        process.Kill();
        process.WaitForExit();
        return !File.Exists(Path.Join(folder, "result.json"));
    }

    private bool TryCancel(Func<CancellationToken, bool> work)
    {
        using CancellationTokenSource source = new();
        Thread watcher = new(() =>
        {
            while (!IsDue && !source.IsCancellationRequested)
                Thread.Sleep(1);
            source.Cancel();
        });
        watcher.Start();
        try
        {
            return work(source.Token);
        }
        finally
        {
            source.Cancel();
            watcher.Join();
        }
    }
}
