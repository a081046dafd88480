using System.Diagnostics;

namespace Centile.Benchmarks;

internal static class Measuring
{
    public static string Repository
    {
        get
        {
            DirectoryInfo? root = new(AppContext.BaseDirectory);
            while (root is not null && !File.Exists(Path.Combine(root.FullName, "Centile.slnx")))
                root = root.Parent;
            return root?.FullName ?? ".";
        }
    }

    /// <summary>The full path of a file in <c>../shared</c>. A benchmark that lacks one is skipped.</summary>
    public static string Shared(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(Repository, "..", "shared", relativePath));
        return File.Exists(path)
            ? path
            : throw new FileNotFoundException($"../shared/{relativePath} is not beside the repository");
    }

    /// <summary>The median of several runs, after one that warms up.</summary>
    public static double Seconds(Action work, int runs = 3)
    {
        work();
        return Enumerable.Range(0, runs).Select(_ => SecondsOnce(work)).Order().ElementAt(runs / 2);
    }

    /// <summary>The time of all threads.</summary>
    public static (T Result, double Seconds) Processor<T>(Func<T> work)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        T result = work();
        return (result, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    public static double SecondsOnce(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
