using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>
/// The workers of all the ranks. The first rank hands each a trial as it comes free, its own too. Trials run on threads
/// of their own, so the calling thread is always ready for messages.
/// </summary>
internal sealed class TrialPool : IDisposable
{
    private const int MillisecondsBetweenLooks = 2;

    private readonly Ranks ranks;
    private readonly int workers;
    private readonly Func<Assignment, CancellationToken, TrialOutcome> run;
    private readonly CancellationTokenSource stop;
    private readonly List<Task<TrialOutcome>> running = [];

    // The rank of each worker that has no trial.
    private readonly Queue<int> free = [];

    /// <summary>Every rank makes its pool together with the others.</summary>
    public TrialPool(
        Ranks ranks,
        int workers,
        Func<Assignment, CancellationToken, TrialOutcome> run,
        CancellationToken cancellation
    )
    {
        this.ranks = ranks;
        this.workers = workers;
        this.run = run;
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

        // One worker of each rank in turn, so that a few trials spread over the machines.
        int[] workersOfRank = ranks.Reduce<int[]>([workers], (earlier, later) => [.. earlier, .. later]);
        for (int turn = 0; turn < workersOfRank.Max(); turn++)
        {
            for (int rank = 0; rank < workersOfRank.Length; rank++)
            {
                if (turn < workersOfRank[rank])
                    free.Enqueue(rank);
            }
        }
        Size = free.Count;
    }

    /// <summary>On the first rank, the number of workers in all.</summary>
    public int Size { get; }

    /// <summary>On the first rank: runs trials, and yields each as it ends.</summary>
    public IEnumerable<TrialOutcome> Run(IEnumerable<Assignment> assignments)
    {
        var waiting = new Queue<Assignment>(assignments);
        HandOut(waiting);
        while (free.Count < Size)
        {
            var (rank, outcome) = NextOutcome();
            if (outcome is null)
                continue;
            free.Enqueue(rank);
            HandOut(waiting);
            yield return outcome;
        }
    }

    /// <summary>On the first rank: tells the others that there are no more trials.</summary>
    public void Dismiss()
    {
        for (int rank = 1; rank < ranks.Count; rank++)
            ranks.Send<Assignment?>(rank, null);
    }

    /// <summary>On the other ranks: runs what the first hands out, until it is dismissed.</summary>
    public void Serve()
    {
        while (true)
        {
            if (ranks.Transport!.TryReceive(0) is var (_, message))
            {
                if (Wire.Decode<Assignment?>(message) is not { } assignment)
                    return;
                Start(assignment);
            }
            else if (TakeFinished() is { } outcome)
            {
                ranks.Send(0, outcome);
            }
        }
    }

    /// <summary>Stops the trials that are still running here.</summary>
    public void Dispose()
    {
        stop.Cancel();
        Task all = Task.WhenAll(running);
        all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        stop.Dispose();
    }

    /// <summary>What another rank has sent, or else what has ended here, if anything has.</summary>
    private (int Rank, TrialOutcome? Outcome) NextOutcome()
    {
        if (ranks.Transport?.TryReceive(ITransport.Anyone) is var (from, message))
            return (from, Wire.Decode<TrialOutcome>(message));
        return (0, TakeFinished());
    }

    private void HandOut(Queue<Assignment> waiting)
    {
        while (waiting.Count > 0 && free.Count > 0)
        {
            int rank = free.Dequeue();
            if (rank == 0)
                Start(waiting.Dequeue());
            else
                ranks.Send(rank, waiting.Dequeue());
        }
    }

    private void Start(Assignment assignment) =>
        running.Add(
            Task.Factory.StartNew(
                () => Cores.Using(ranks.Cores / workers, () => run(assignment, stop.Token)),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
        );

    /// <summary>A trial of this rank that has ended, after a short wait for one.</summary>
    private TrialOutcome? TakeFinished()
    {
        if (running.Count == 0)
            Thread.Sleep(MillisecondsBetweenLooks);
        else
            Task.WaitAny([.. running], ranks.Count == 1 ? Timeout.Infinite : MillisecondsBetweenLooks);
        if (running.Find(task => task.IsCompletedSuccessfully) is not { } done)
        {
            stop.Token.ThrowIfCancellationRequested();
            // This throws what the task threw.
            running.Find(task => task.IsFaulted)?.GetAwaiter().GetResult();
            return null;
        }
        running.Remove(done);
        return done.Result;
    }
}
