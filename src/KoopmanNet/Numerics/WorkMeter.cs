namespace KoopmanNet.Numerics;

/// <summary>
/// Counts how much of a long loop is done, for whoever listens to the work that the loop is part of. Nobody does by
/// default. A loop inside another that is metered says nothing, since the outer one knows more.
/// </summary>
internal sealed class WorkMeter : IDisposable
{
    private static readonly AsyncLocal<Action<string, double>?> Current = new();

    private readonly Action<string, double>? listener = Current.Value;
    private readonly Lock turn = new();
    private readonly string name;
    private readonly long total;
    private long done;

    /// <param name="name">What the loop does, such as "Factoring the data".</param>
    /// <param name="total">The units of work in all of it.</param>
    public WorkMeter(string name, long total)
    {
        this.name = name;
        this.total = total;
        Current.Value = null;
    }

    /// <summary>Does some work, and passes on the name and the share that is done of each of its loops.</summary>
    public static T Listening<T>(Action<string, double> listener, Func<T> work)
    {
        var before = Current.Value;
        Current.Value = listener;
        try
        {
            return work();
        }
        finally
        {
            Current.Value = before;
        }
    }

    /// <summary>May be called from any thread.</summary>
    public void Advance(long units)
    {
        if (listener is null)
            return;
        lock (turn)
        {
            done += units;
            listener(name, (double)done / Math.Max(1, total));
        }
    }

    public void Dispose() => Current.Value = listener;
}
