using Centile.IO.Reports;
using Centile.IO.Runs;

namespace Centile.Cli;

/// <summary>How every command that makes a run ends.</summary>
internal static class RunSummary
{
    public static void Print(Terminal terminal, RunResult result, RunFolder folder)
    {
        terminal.Print(GoalTables.Goals(result));
        terminal.Print(GoalTables.Verdict(result));
        foreach (string note in result.Notes)
            terminal.Print(note);
        terminal.Warn(result.Warnings);
        terminal.Print($"Results: {folder.Path}");
    }
}
