using System.CommandLine;

namespace Centile.Cli.Verbs;

/// <summary>The flags of a command that can hand its work to Slurm.</summary>
internal sealed class SlurmOptions
{
    private readonly Option<bool> slurm;
    private readonly (Option<string?> Option, string SlurmName)[] passedOn;

    /// <summary>Adds the flags to a command.</summary>
    /// <param name="command">Takes them.</param>
    /// <param name="work">What the job array does, for the help.</param>
    public SlurmOptions(Command command, string work)
    {
        slurm = Parameters.Flag("--slurm", $"Submit {work} as a Slurm job array, and return at once.");
        passedOn =
        [
            (Parameters.Optional("--partition", "NAME", "For Slurm."), "--partition"),
            (Parameters.Optional("--account", "NAME", "For Slurm."), "--account"),
            (Parameters.Optional("--time", "H:MM:SS", "Slurm's limit for each job."), "--time"),
            (Parameters.Optional("--memory", "SIZE", "Slurm's limit for each job, like 8G."), "--mem"),
        ];
        foreach (Option option in (Option[])[slurm, .. passedOn.Select(entry => entry.Option), OneTask, Merge])
            command.Add(option);
    }

    /// <summary>What a job of the array is called with.</summary>
    public Option<string?> OneTask { get; } = new("--task") { Hidden = true };

    /// <summary>What the job after the array is called with.</summary>
    public Option<bool> Merge { get; } = new("--merge") { Hidden = true };

    /// <summary>Null without <c>--slurm</c>.</summary>
    /// <param name="arguments">What the user typed.</param>
    /// <param name="outPath">The output folder.</param>
    /// <param name="jobCommand">Gives the command that the jobs run.</param>
    public Slurm? Read(ParseResult arguments, string outPath, Func<ParseResult, string[]> jobCommand)
    {
        (Option<string?> Option, string SlurmName)[] given =
        [
            .. passedOn.Where(entry => arguments.GetValue(entry.Option) is not null),
        ];
        if (!arguments.GetValue(slurm))
            return given is []
                ? null
                : throw new InputException($"{given[0].Option.Name} is for Slurm. Add --slurm, or leave it out.");

        // Without --threads the count is that of the login node's cores, which says nothing about a job's.
        int cores = arguments.GetValue<int?>(Parameters.ThreadsName) ?? 1;
        string[] options =
        [
            $"--cpus-per-task={cores}",
            .. given.Select(entry => $"{entry.SlurmName}={arguments.GetValue(entry.Option)}"),
        ];
        if (string.IsNullOrWhiteSpace(outPath))
            throw new InputException("--out is empty. Name a folder for the results.");
        return new(Path.TrimEndingDirectorySeparator(Path.GetFullPath(outPath)), options, () => jobCommand(arguments));
    }
}
