using System.Diagnostics;

namespace KoopmanNet.Workflows.Compare;

/// <summary>Measures short work, and words its time.</summary>
internal static class Timing
{
    private const int MinRepeats = 3;
    private const int MaxRepeats = 200;
    private static readonly TimeSpan Budget = TimeSpan.FromMilliseconds(10);

    /// <summary>The seconds of the quickest of some repeats, which leaves out compiling and other programs.</summary>
    public static double Quickest(Action work)
    {
        work();
        double quickest = double.PositiveInfinity;
        var total = Stopwatch.StartNew();
        for (int repeat = 0; repeat < MaxRepeats; repeat++)
        {
            if (repeat >= MinRepeats && total.Elapsed >= Budget)
                break;
            long start = Stopwatch.GetTimestamp();
            work();
            quickest = Math.Min(quickest, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        return quickest;
    }

    /// <summary>Such as "35 ms", or nothing where there is no time.</summary>
    public static string Text(double? seconds) =>
        seconds switch
        {
            null => "",
            < 1e-3 => $"{seconds * 1e6:F0} µs",
            < 1e-2 => $"{seconds * 1e3:F1} ms",
            < 1 => $"{seconds * 1e3:F0} ms",
            _ => $"{seconds:F1} s",
        };
}
