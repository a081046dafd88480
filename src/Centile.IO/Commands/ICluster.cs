namespace Centile.IO.Commands;

/// <summary>A batch system that runs one command's tasks on machines that share its output folder.</summary>
public interface ICluster
{
    /// <summary>How many jobs of this output folder wait or run.</summary>
    int CountActive();

    /// <summary>
    /// Has the same command run once with each task as <see cref="SpreadCommand.ClusterTask"/>, and then once with
    /// <see cref="SpreadCommand.IsMerge"/>, however those ended.
    /// </summary>
    /// <param name="tasks">At least one.</param>
    /// <param name="logFolder">Where in the output folder the jobs may leave their output.</param>
    /// <returns>What the batch system calls the jobs.</returns>
    (string Tasks, string Merge) Submit(IReadOnlyList<string> tasks, string logFolder);
}

/// <summary>A command whose work can be spread over a cluster.</summary>
public abstract class SpreadCommand : CentileCommand
{
    private protected SpreadCommand() { }

    /// <summary>Where to submit the missing work, in place of doing it here.</summary>
    public ICluster? Cluster { get; init; }

    /// <summary>In a job of the cluster: the one task to do.</summary>
    public string? ClusterTask { get; init; }

    /// <summary>In the cluster's last job: whether to write the results from what the tasks left.</summary>
    public bool IsMerge { get; init; }
}
