using System.Diagnostics;

namespace KoopmanNet.Training;

/// <summary>
/// Decides whether a <see cref="WorkerPool"/> uses its helpers. On a busy machine they come late or are stopped in the
/// middle of a task, so they cost more than they save and take a core from other work. The caller then works alone
/// for a while, and for twice as long each time that a new trial fails. Times are ticks of <see cref="Stopwatch"/>.
/// </summary>
internal sealed class HelperPayoff
{
    private const double LeastSpeedUp = 1.15;

    private static readonly long TrialLength = Stopwatch.Frequency / 10;
    private static readonly long ShortestPause = TrialLength;
    private static readonly long LongestPause = 32 * TrialLength;

    private long elapsed;
    private double elapsedIfAlone;
    private long nextPause = ShortestPause;
    private long pausedUntil;

    public bool IsWorthTrying(long now) => now >= pausedUntil;

    /// <summary>
    /// Counts a job of which the caller ran some tasks until <paramref name="ownEnd"/>, and then waited.
    /// </summary>
    public void Record(int tasks, int ownTasks, long start, long ownEnd, long end)
    {
        // A helper's own clock would count the time that it was stopped, so the caller's pace stands in for it.
        elapsedIfAlone += ownTasks == 0 ? end - start : (double)(ownEnd - start) * tasks / ownTasks;
        elapsed += end - start;
        if (elapsed < TrialLength)
            return;

        if (elapsedIfAlone >= LeastSpeedUp * elapsed)
        {
            nextPause = ShortestPause;
        }
        else
        {
            pausedUntil = end + nextPause;
            nextPause = Math.Min(2 * nextPause, LongestPause);
        }
        elapsed = 0;
        elapsedIfAlone = 0;
    }
}
