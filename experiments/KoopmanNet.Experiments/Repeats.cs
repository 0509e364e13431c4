namespace KoopmanNet.Experiments;

/// <summary>Steadies a time that other work on the machine may disturb.</summary>
internal static class Repeats
{
    private const int Count = 3;

    // A run this long averages out the disturbances by itself.
    private const double LongSeconds = 7;

    /// <summary>The median of three runs, or the first if it is long.</summary>
    public static T Median<T>(Func<T> run, Func<T, double> seconds)
    {
        var first = run();
        if (seconds(first) >= LongSeconds)
            return first;
        T[] runs = [first, .. Enumerable.Range(1, Count - 1).Select(_ => run())];
        return runs.OrderBy(seconds).ElementAt(Count / 2);
    }
}
