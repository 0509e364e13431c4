using System.Diagnostics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// Reports on a classical fit while it runs. Its passes over the data know their share. The decompositions between them
/// do not, so a timer then says that the work goes on.
/// </summary>
internal sealed class FitProgress(Reporter reporter)
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Lock turn = new();
    private bool isInPass;
    private bool hasEnded;

    public T Of<T>(Func<T> fit)
    {
        using var timer = new Timer(_ => ReportBetweenPasses(), null, Tick, Tick);
        try
        {
            return WorkMeter.Listening(ReportPass, fit);
        }
        finally
        {
            lock (turn)
                hasEnded = true;
        }
    }

    /// <summary>A quick fit says nothing, so that a search of many such fits keeps its own progress.</summary>
    private void ReportPass(string name, double share)
    {
        lock (turn)
        {
            isInPass = share < 1;
            if (clock.Elapsed >= Tick)
                reporter.Work(name, share);
        }
    }

    private void ReportBetweenPasses()
    {
        lock (turn)
        {
            if (!isInPass && !hasEnded)
                reporter.Work("Solving for the model", share: null);
        }
    }
}
