using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace KoopmanNet.Training;

/// <summary>One of the tasks of a job. No two tasks run on the same worker at once.</summary>
internal delegate void WorkerTask(int task, int worker);

/// <summary>
/// Runs jobs of a few tasks that may take only 100 µs, thousands of times a second, without allocating. The caller is
/// worker 0, and helpers from the thread pool are the others. Each takes the next task that is free, so the caller
/// never waits for a helper that has not begun.
/// </summary>
internal sealed class WorkerPool
{
    // Waking a thread takes tens of microseconds, so a waiting thread spins first. This outlasts the serial part of a
    // small step, and is little to lose beside a large one.
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    private readonly Helper[] helpers;
    private readonly HelperPayoff payoff = new();
    private readonly object finished = new();

    private WorkerTask? job;
    private int taskCount;
    private int unclaimed;
    private int unfinished;
    private ExceptionDispatchInfo? failure;

    public WorkerPool(int workers) =>
        helpers = [.. Enumerable.Range(1, workers - 1).Select(worker => new Helper(this, worker))];

    /// <summary>The most workers that a job gets.</summary>
    public int Workers => helpers.Length + 1;

    /// <summary>Runs tasks 0 to <paramref name="tasks"/> − 1, begun in that order, and waits for all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int tasks, WorkerTask task)
    {
        long start = Stopwatch.GetTimestamp();
        if (helpers.Length == 0 || tasks == 1 || !payoff.IsWorthTrying(start))
        {
            for (int i = 0; i < tasks; i++)
                task(i, worker: 0);
            return;
        }

        job = task;
        taskCount = tasks;
        unfinished = tasks;
        failure = null;
        Volatile.Write(ref unclaimed, tasks);
        foreach (var helper in helpers.AsSpan(0, Math.Min(helpers.Length, tasks - 1)))
            helper.Wake();

        int ownTasks = 0;
        while (TryRunTask(worker: 0))
            ownTasks++;
        long ownEnd = Stopwatch.GetTimestamp();
        WaitForHelpers(ownEnd);

        payoff.Record(tasks, ownTasks, start, ownEnd, end: Stopwatch.GetTimestamp());
        failure?.Throw();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryRunTask(int worker)
    {
        int left = Claim();
        if (left == 0)
            return false;

        // The job cannot change now, since its caller waits for this task.
        try
        {
            job!(taskCount - left, worker);
        }
        catch (Exception e)
        {
            failure = ExceptionDispatchInfo.Capture(e);
        }

        int stillRunning = Interlocked.Decrement(ref unfinished);
        if (stillRunning == 0 && worker != 0)
        {
            lock (finished)
                Monitor.Pulse(finished);
        }
        return true;
    }

    /// <summary>Takes a task, and returns how many were free before that. It returns 0 if none was.</summary>
    private int Claim()
    {
        int left = Volatile.Read(ref unclaimed);
        while (left > 0)
        {
            int found = Interlocked.CompareExchange(ref unclaimed, left - 1, left);
            if (found == left)
                break;
            left = found;
        }
        return left;
    }

    /// <summary>Spins, and then sleeps: a helper that is that late may need this very core.</summary>
    private void WaitForHelpers(long since)
    {
        while (Stopwatch.GetTimestamp() - since < SpinTicks)
        {
            if (Volatile.Read(ref unfinished) == 0)
                return;
            Thread.SpinWait(1);
        }
        lock (finished)
        {
            while (Volatile.Read(ref unfinished) > 0)
                Monitor.Wait(finished);
        }
    }

    /// <summary>Takes tasks while they keep coming, and then gives its thread back.</summary>
    private sealed class Helper(WorkerPool pool, int worker) : IThreadPoolWorkItem
    {
        private volatile bool isAwake;

        public void Wake()
        {
            if (isAwake)
                return;
            isAwake = true;
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Execute()
        {
            long idleSince = Stopwatch.GetTimestamp();
            while (Stopwatch.GetTimestamp() - idleSince < SpinTicks)
            {
                if (pool.TryRunTask(worker))
                    idleSince = Stopwatch.GetTimestamp();
                else
                    Thread.SpinWait(1);
            }
            isAwake = false;
        }
    }
}
