using System.Text.Json;
using Centile.IO.Output;
using Centile.IO.Results;

namespace Centile.IO.Cohorts;

/// <summary>How a task last ended.</summary>
/// <param name="Inputs">The hash of what it read; empty if that could not be read.</param>
/// <param name="Cause">Why it failed; null if it did not.</param>
internal sealed record TaskEnding(string Inputs, string? Cause);

/// <summary>A task with its result, or else the reason that it has none.</summary>
internal sealed record TaskOutcome(CohortTask Task, RunResult? Result, string? Cause);

/// <summary>
/// A cohort's runs, and a note beside each of how it ended. Tasks share no file, so they can run anywhere at once.
/// </summary>
internal sealed class CohortFolder(string path)
{
    private const string RunsName = "runs";
    private const string Unfinished =
        "It did not finish: it was cancelled, or ran out of time or memory. Run the command again.";

    private readonly Dictionary<CohortTask, TaskEnding> inputs = [];

    public string FullPath { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    public string RunPath(CohortTask task) => Path.Join(FullPath, RunsName, task.Id);

    public bool IsDone(CohortTask task) => HasRun(task) && LastEnding(task) == Inputs(task);

    /// <summary>Whether it has a finished run, made from other inputs than its present ones.</summary>
    public bool IsStale(CohortTask task) => HasRun(task) && !IsDone(task);

    /// <summary>Does the work, which returns why it failed or else null, and notes the ending.</summary>
    public string? Attempt(CohortTask task, Func<string?> work)
    {
        TaskEnding ending = Inputs(task);
        ending = ending with { Cause = ending.Cause ?? work() };
        OutputFile.Claim(EndingPath(task), force: true).Write(file => File.WriteAllText(file, JsonText.Format(ending)));
        return ending.Cause;
    }

    public TaskOutcome Outcome(CohortTask task) =>
        IsDone(task)
            ? new(task, RunResult.Read(ResultPath(task)), Cause: null)
            : new(task, Result: null, LastEnding(task)?.Cause ?? Unfinished);

    private bool HasRun(CohortTask task) => LastEnding(task) is { Cause: null } && File.Exists(ResultPath(task));

    private string ResultPath(CohortTask task) => Path.Join(RunPath(task), RunFileNames.Result);

    /// <summary>Whether a cohort writes this file. The folder may hold the cases too.</summary>
    private bool IsResult(string file)
    {
        string topName = Path.GetRelativePath(FullPath, file).Split(Path.DirectorySeparatorChar)[0];
        return topName is RunsName or OutputFolder.LogsName
            || CohortResults.FileNames.Contains(topName)
            || topName.StartsWith(OutputFolder.HiddenPrefix, StringComparison.Ordinal);
    }

    private string EndingPath(CohortTask task) => RunPath(task) + ".json";

    /// <summary>
    /// The ending that the task has if it succeeds now, or its cause of failure if its files cannot be read.
    /// </summary>
    private TaskEnding Inputs(CohortTask task)
    {
        try
        {
            if (!inputs.ContainsKey(task))
                inputs[task] = new(task.HashInputs(IsResult), Cause: null);
            return inputs[task];
        }
        catch (Exception failure) when (failure is InputException or IOException or UnauthorizedAccessException)
        {
            return new("", failure.Message);
        }
    }

    private TaskEnding? LastEnding(CohortTask task)
    {
        try
        {
            return File.Exists(EndingPath(task))
                ? JsonSerializer.Deserialize<TaskEnding>(File.ReadAllBytes(EndingPath(task)), JsonText.Readable)
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
