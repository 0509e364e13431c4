namespace KoopmanNet.Workflows.Cluster;

/// <summary>
/// The processes that work on one command, as one of them sees them. There may be just one. Every rank must make the same calls of
/// <see cref="Reduce"/>, <see cref="Broadcast"/> and <see cref="Combine"/> in the same order.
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
    public long Memory { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public void Send<T>(int to, T value) => Transport!.Send(to, Wire.Encode(value));

    public T Receive<T>(int from)
    {
        for (var wait = default(SpinWait); ; wait.SpinOnce(sleep1Threshold: 200))
        {
            if (Transport!.TryReceive(from) is { } arrived)
                return Wire.Decode<T>(arrived.Message);
            Cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>Merges the ranks' values in their order, up a binomial tree. Only the first rank's result is the whole.</summary>
    public T Reduce<T>(T value, Func<T, T, T> merge)
    {
        foreach (int child in Children())
            value = merge(value, Receive<T>(child));
        if (!IsFirst)
            Send(Parent(), value);
        return value;
    }

    /// <summary>Gives every rank the first rank's value, down the same tree.</summary>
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

    /// <summary>The sum of the counts of the ranks before this one, and that of all.</summary>
    public (long Before, long All) Accumulate(long count)
    {
        (int Rank, long Count)[] below = [.. Children().Select(child => (child, Receive<long>(child)))];
        long[] sums = [0, count + below.Sum(child => child.Count)];
        if (!IsFirst)
        {
            Send(Parent(), sums[1]);
            sums = Receive<long[]>(Parent());
        }
        long next = sums[0] + count;
        foreach (var child in below)
        {
            Send<long[]>(child.Rank, [next, sums[1]]);
            next += child.Count;
        }
        return (sums[0], sums[1]);
    }

    private int Parent() => Rank & (Rank - 1);

    private IEnumerable<int> Children()
    {
        for (int step = 1; (Rank & step) == 0 && Rank + step < Count; step *= 2)
            yield return Rank + step;
    }
}
