using System.Runtime.ExceptionServices;

namespace Centile.Jobs;

/// <summary>
/// Parallel loops. Callers split work into tasks whose number and content do not depend on <see cref="Count"/>, and
/// combine their results in task order, so the thread count changes no bit.
/// </summary>
/// <param name="count">The most threads that a loop uses.</param>
/// <param name="cancellation">Ends a loop between two tasks.</param>
internal sealed class Workers(int count, CancellationToken cancellation = default)
{
    public static Workers AllCores => new(Environment.ProcessorCount);

    public static Workers OneThread { get; } = new(1);

    public int Count { get; } = count;

    /// <summary>Hears of every task, so that no loop is silent.</summary>
    public WorkMeter? Meter { get; init; }

    /// <inheritdoc cref="WorkMeter.Start"/>
    public WorkSpan Start(WorkKind kind, double units) => Meter?.Start(kind, units) ?? WorkSpan.None;

    /// <summary>For loops inside a task that runs in parallel already.</summary>
    public Workers OnOneThread() => new(1, cancellation);

    public void For(int taskCount, Action<int> body) => For(taskCount, (task, _) => body(task));

    /// <summary>Runs <c>body(task, worker)</c> for every task. <c>worker</c> indexes scratch buffers.</summary>
    public void For(int taskCount, Action<int, int> body)
    {
        int lastTaken = -1;
        int threads = Math.Min(Count, taskCount);
        if (threads <= 1)
        {
            Drain(0);
            return;
        }

        try
        {
            Parallel.For(0, threads, Drain);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }

        void Drain(int worker)
        {
            for (int task; (task = Interlocked.Increment(ref lastTaken)) < taskCount;)
            {
                cancellation.ThrowIfCancellationRequested();
                body(task, worker);
                Meter?.Pulse();
            }
        }
    }

    /// <summary>Runs the tasks of all items in one go: waking the threads costs as much as a short loop.</summary>
    public void ForEach<T>(IEnumerable<T> items, Func<T, int> taskCount, Action<T, int> body)
    {
        (T Item, int Task)[] tasks =
        [
            .. items.SelectMany(item => Enumerable.Range(0, taskCount(item)).Select(task => (item, task))),
        ];
        For(tasks.Length, index => body(tasks[index].Item, tasks[index].Task));
    }

    /// <summary>One scratch buffer for each worker.</summary>
    public T[] Scratch<T>(Func<T> create) => [.. Enumerable.Range(0, Count).Select(_ => create())];
}
