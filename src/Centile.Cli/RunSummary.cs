using Centile.IO.Reports;
using Centile.IO.Runs;
using Centile.IO.Text;

namespace Centile.Cli;

/// <summary>How every command that makes a run or a comparison ends.</summary>
internal static class RunSummary
{
    public static void Print(Terminal terminal, RunResult result, RunFolder folder)
    {
        terminal.Print(GoalTables.Goals(result));
        terminal.Print(GoalTables.Together(result));
        terminal.Print(GoalTables.Verdict(result));
        foreach (Cell finding in GoalTables.Findings(result))
            terminal.Print($"  {finding.Text}");
        if (result.InterpolationError is not null)
            terminal.Print($"Interpolation error: {SettingsTables.Interpolation(result)}.");
        foreach (string note in result.Notes)
            terminal.Print(note);
        terminal.Warn(GoalTables.OtherWarnings(result));
        terminal.Print($"Report: {folder.ReportPath}");
    }

    public static void Print(Terminal terminal, Comparison comparison, OutputFolder folder)
    {
        terminal.Print(ComparisonTables.Passes(comparison));
        terminal.Print(ComparisonTables.Values(comparison));
        foreach (Cell verdict in ComparisonTables.Verdicts(comparison))
            terminal.Print(verdict.Text);
        terminal.Warn(comparison.Caveats);
        terminal.Print($"Report: {folder.PathOf(RunFolder.ReportName)}");
    }
}
