using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>
/// The processes that work on one command, as one of them sees them. There may be just one. Every rank must make the
/// same collective calls in the same order. They run over a binomial tree, in which a rank's parent is its own number
/// without its lowest bit.
/// </summary>
internal sealed record Ranks(ITransport? Transport = null, CancellationToken Cancellation = default)
{
    public int Rank => Transport?.Rank ?? 0;

    public int Count => Transport?.Size ?? 1;

    /// <summary>Whether this is the rank that writes the outputs.</summary>
    public bool IsFirst => Rank == 0;

    /// <summary>This rank's share of its machine's cores.</summary>
    public int Cores { get; init; } = Environment.ProcessorCount;

    /// <summary>This rank's share of its machine's memory, in bytes.</summary>
    public long Memory { get; init; } = MemoryLimit.Bytes;

    public void Send<T>(int to, T value) => Transport!.Send(to, Wire.Encode(value));

    public T Receive<T>(int from)
    {
        var wait = default(SpinWait);
        while (true)
        {
            if (Transport!.TryReceive(from) is { } arrived)
                return Wire.Decode<T>(arrived.Message);
            Cancellation.ThrowIfCancellationRequested();
            wait.SpinOnce(ITransport.SpinsBeforeSleep);
        }
    }

    /// <summary>
    /// Merges the ranks' values in their order, up the tree. Only the first rank's result is the whole.
    /// </summary>
    public T Reduce<T>(T value, Func<T, T, T> merge)
    {
        foreach (int child in Children())
            value = merge(value, Receive<T>(child));
        if (!IsFirst)
            Send(Parent(), value);
        return value;
    }

    /// <summary>Gives every rank the first rank's value, down the tree.</summary>
    public T Broadcast<T>(T value)
    {
        if (!IsFirst)
            value = Receive<T>(Parent());
        foreach (int child in Children().Reverse())
            Send(child, value);
        return value;
    }

    /// <summary>Gives every rank the merge of all their values.</summary>
    public T Combine<T>(T value, Func<T, T, T> merge) => Broadcast(Reduce(value, merge));

    /// <summary>Gives every rank the value of the first rank that has one.</summary>
    public T? FirstNotNull<T>(T? value)
        where T : class => Combine(value, (earlier, later) => earlier ?? later);

    /// <summary>The sum of the counts of the ranks before this one, and that of all.</summary>
    public (long Before, long All) Accumulate(long count)
    {
        // Going up, each rank sums its own branch. Coming down, it learns what lies before that branch.
        (int Rank, long Count)[] branches = [.. Children().Select(child => (child, Receive<long>(child)))];
        var sums = new Sums(Before: 0, All: count + branches.Sum(branch => branch.Count));
        if (!IsFirst)
        {
            Send(Parent(), sums.All);
            sums = Receive<Sums>(Parent());
        }
        long beforeBranch = sums.Before + count;
        foreach (var branch in branches)
        {
            Send(branch.Rank, sums with { Before = beforeBranch });
            beforeBranch += branch.Count;
        }
        return (sums.Before, sums.All);
    }

    private int Parent() => Rank & (Rank - 1);

    private IEnumerable<int> Children()
    {
        for (int bit = 1; (Rank & bit) == 0 && Rank + bit < Count; bit *= 2)
            yield return Rank + bit;
    }

    private sealed record Sums(long Before, long All);
}
