using Spectre.Console;

namespace Centile.Cli.Output;

/// <summary>Progress for a terminal: one bar a stage, with its time left.</summary>
internal sealed class ProgressBars(ProgressContext display) : IProgress<PlanningProgress>
{
    private readonly Lock gate = new();
    private string? stage;
    private ProgressTask? bar;

    public static T Show<T>(IAnsiConsole console, Func<IProgress<PlanningProgress>, T> work) =>
        console
            .Progress()
            .AutoClear(true)
            .HideCompleted(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .Start(display => work(new ProgressBars(display)));

    public void Report(PlanningProgress value)
    {
        lock (gate)
        {
            if (bar is null || value.Stage != stage)
            {
                bar?.Value = 1;
                bar = display.AddTask(Markup.Escape(Terminal.Printable(value.Stage)), maxValue: 1);
                stage = value.Stage;
            }

            bar.Value = value.Fraction;
        }
    }
}
