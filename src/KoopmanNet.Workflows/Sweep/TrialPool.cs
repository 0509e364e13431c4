using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Cluster;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>
/// The workers of all the ranks. The first rank hands each a trial as it comes free, its own too. Trials run on threads of their own,
/// so the calling thread is always ready for messages.
/// </summary>
internal sealed class TrialPool : IDisposable
{
    private const int MillisecondsBetweenLooks = 2;

    private readonly Ranks ranks;
    private readonly int workers;
    private readonly Func<Assignment, CancellationToken, TrialOutcome> run;
    private readonly CancellationTokenSource stop;
    private readonly List<Task<TrialOutcome>> running = [];
    private readonly Queue<int> free;

    /// <summary>Every rank makes its pool together with the others.</summary>
    public TrialPool(
        Ranks ranks,
        int workers,
        Func<Assignment, CancellationToken, TrialOutcome> run,
        CancellationToken cancellation
    )
    {
        (this.ranks, this.workers, this.run) = (ranks, workers, run);
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        int[] counts = ranks.Reduce<int[]>([workers], (a, b) => [.. a, .. b]);
        // One worker of each rank in turn, so that a few trials spread over the machines.
        free = new(
            counts
                .SelectMany((count, rank) => Enumerable.Range(0, count).Select(turn => (turn, rank)))
                .Order()
                .Select(slot => slot.rank)
        );
        Size = free.Count;
    }

    /// <summary>On the first rank, the number of workers in all.</summary>
    public int Size { get; }

    /// <summary>On the first rank: runs trials, and yields each as it ends.</summary>
    public IEnumerable<TrialOutcome> Run(IEnumerable<Assignment> assignments)
    {
        var waiting = new Queue<Assignment>(assignments);
        for (HandOut(waiting); free.Count < Size; )
        {
            var (rank, outcome) = ranks.Transport?.TryReceive(ITransport.Anyone) is var (from, message)
                ? (from, Wire.Decode<TrialOutcome>(message))
                : (0, TakeFinished());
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
        Task.WhenAll((IEnumerable<Task>)running)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
            .GetAwaiter()
            .GetResult();
        stop.Dispose();
    }

    private void HandOut(Queue<Assignment> waiting)
    {
        while (waiting.Count > 0 && free.TryDequeue(out int rank))
        {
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
            running.Find(task => task.IsFaulted)?.GetAwaiter().GetResult();
            return null;
        }
        running.Remove(done);
        return done.Result;
    }
}
