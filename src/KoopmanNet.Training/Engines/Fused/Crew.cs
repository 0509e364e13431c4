using System.Runtime.ExceptionServices;

namespace KoopmanNet.Training;

/// <summary>Threads that run one job together, again and again. Unlike a parallel loop, a round allocates nothing.</summary>
internal sealed class Crew : IDisposable
{
    private readonly Action<int> job;
    private readonly Barrier barrier;
    private readonly Thread[] helpers;
    private ExceptionDispatchInfo? failure;
    private bool dismissed;

    /// <summary>The job takes the number of a member. The caller of <see cref="Run"/> is member 0.</summary>
    public Crew(int members, Action<int> job)
    {
        (this.job, barrier) = (job, new(members));
        helpers =
        [
            .. Enumerable
                .Range(1, members - 1)
                .Select(member => new Thread(() => Serve(member)) { IsBackground = true }),
        ];
        foreach (var helper in helpers)
            helper.Start();
    }

    public void Run()
    {
        barrier.SignalAndWait();
        Work(0);
        failure?.Throw();
    }

    public void Dispose()
    {
        dismissed = true;
        barrier.SignalAndWait();
        foreach (var helper in helpers)
            helper.Join();
        barrier.Dispose();
    }

    private void Serve(int member)
    {
        for (barrier.SignalAndWait(); !dismissed; barrier.SignalAndWait())
            Work(member);
    }

    private void Work(int member)
    {
        try
        {
            job(member);
        }
        catch (Exception e)
        {
            failure = ExceptionDispatchInfo.Capture(e);
        }
        barrier.SignalAndWait();
    }
}
