using System.Diagnostics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// Reports on work while it runs. Its passes over the data know their share. What lies between them, such as a
/// decomposition, does not, so a timer then says that the work goes on.
/// </summary>
/// <param name="reporter">Takes the progress.</param>
/// <param name="name">What the work is called between its passes.</param>
internal sealed class LongWork(Reporter reporter, string name)
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Lock turn = new();
    private bool isInPass;
    private bool hasEnded;

    public T Do<T>(Func<T> work)
    {
        using var timer = new Timer(_ => ReportBetweenPasses(), null, Tick, Tick);
        try
        {
            return WorkMeter.Listening(ReportPass, work);
        }
        finally
        {
            lock (turn)
                hasEnded = true;
        }
    }

    /// <summary>Quick work says nothing, so that a search of many quick fits keeps its own progress.</summary>
    private void ReportPass(string pass, double share)
    {
        lock (turn)
        {
            isInPass = share < 1;
            if (clock.Elapsed >= Tick)
                reporter.Work(pass, share);
        }
    }

    private void ReportBetweenPasses()
    {
        lock (turn)
        {
            if (!isInPass && !hasEnded)
                reporter.Work(name, share: null);
        }
    }
}
