using Spectre.Console;
using Spectre.Console.Rendering;

namespace Centile.Cli.Output;

/// <summary>Progress for a terminal: one bar for the whole command, with its stage and its time left.</summary>
internal sealed class ProgressBars(ProgressTask bar, ProgressText text) : IProgress<PlanningProgress>
{
    private const int BarWidth = 16;

    public static T Show<T>(IAnsiConsole console, Func<IProgress<PlanningProgress>, T> work)
    {
        ProgressText text = new(TimeProvider.System);
        return console
            .Progress()
            .AutoClear(true)
            .Columns(new SpinnerColumn(), new ProgressBarColumn { Width = BarWidth }, new TextColumn(text))
            .Start(display => work(new ProgressBars(display.AddTask("work", maxValue: 1).IsIndeterminate(), text)));
    }

    public void Report(PlanningProgress value)
    {
        text.Hear(value);
        (bar.IsIndeterminate, bar.Value) = (value.TimeLeft is null, value.OverallFraction);
    }

    private sealed class TextColumn(ProgressText text) : ProgressColumn
    {
        public override IRenderable Render(RenderOptions options, ProgressTask task, TimeSpan deltaTime) =>
            new Text(Terminal.Printable($"{text}"));
    }
}
