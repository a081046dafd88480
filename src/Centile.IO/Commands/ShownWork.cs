using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>Shows a command's steps as one piece of work, so that the time left is that of the whole command.</summary>
internal static class ShownWork
{
    /// <summary>Does a step while the output shows the job's meter, or else one of the step's own.</summary>
    public static T Show<T>(this ICommandOutput output, Job job, Func<Job, T> work) =>
        output.WithProgress(progress =>
        {
            Job shown = job.Metered() with { Progress = progress };
            shown.Meter!.ReportTo(progress);
            try
            {
                return work(shown);
            }
            finally
            {
                shown.Meter.ReportTo(null);
            }
        });

    public static T ShowReading<T>(this ICommandOutput output, Job job, Func<T> read) =>
        output.Show(job, shown =>
        {
            shown.Meter!.Begin(Stages.Reading, Stages.UsualReading);
            T found = read();
            shown.Meter.EndStage();
            return found;
        });

    /// <summary>Makes one of the command's runs and saves it.</summary>
    public static (PlanResult Result, T Saved) ShowRun<T>(
        this ICommandOutput output,
        Job job,
        Func<Job, PlanResult> make,
        Func<PlanResult, Workers, T> save
    ) =>
        output.Show(job, shown =>
        {
            shown.Meter!.ExpectLater(Stages.Writing, Stages.UsualWriting);
            PlanResult result = make(shown);
            shown.Meter.Begin(Stages.Writing);
            T saved = save(result, shown.Workers);
            shown.Meter.EndRun();
            return (result, saved);
        });
}
