using System.Runtime.ExceptionServices;

namespace KoopmanNet.Training;

/// <summary>Threads that run one job together, again and again. Unlike a parallel loop, it allocates nothing.</summary>
internal sealed class WorkerPool : IDisposable
{
    private readonly Action<int> job;
    private readonly Barrier barrier;
    private readonly Thread[] threads;
    private ExceptionDispatchInfo? failure;
    private bool disposed;

    /// <summary>The job takes the number of a worker. The caller of <see cref="Run"/> is worker 0.</summary>
    public WorkerPool(int workers, Action<int> job)
    {
        this.job = job;
        barrier = new(workers);
        threads = [.. Enumerable.Range(1, workers - 1).Select(Start)];
    }

    /// <summary>Runs the job once on every worker, and waits for all.</summary>
    public void Run()
    {
        barrier.SignalAndWait();
        WorkAndWait(0);
        failure?.Throw();
    }

    public void Dispose()
    {
        disposed = true;
        barrier.SignalAndWait();
        foreach (var thread in threads)
            thread.Join();
        barrier.Dispose();
    }

    private Thread Start(int worker)
    {
        var thread = new Thread(() => Serve(worker)) { IsBackground = true };
        thread.Start();
        return thread;
    }

    private void Serve(int worker)
    {
        while (true)
        {
            barrier.SignalAndWait();
            if (disposed)
                return;
            WorkAndWait(worker);
        }
    }

    private void WorkAndWait(int worker)
    {
        try
        {
            job(worker);
        }
        catch (Exception e)
        {
            failure = ExceptionDispatchInfo.Capture(e);
        }
        barrier.SignalAndWait();
    }
}
