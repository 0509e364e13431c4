namespace KoopmanNet.Training;

/// <summary>
/// Where a training stands. It is reported at the start, after each validation, and a few times a second between.
/// </summary>
public sealed class TrainingProgress
{
    internal TrainingProgress(int step, int steps, TrainingEngine engine, HistoryEntry latest, HistoryEntry best)
    {
        Step = step;
        Steps = steps;
        Engine = engine;
        Latest = latest;
        Best = best;
    }

    /// <summary>The number of steps taken.</summary>
    public int Step { get; }

    /// <summary>The number of steps planned.</summary>
    public int Steps { get; }

    /// <summary>The engine at work, never <see cref="TrainingEngine.Auto"/>.</summary>
    public TrainingEngine Engine { get; }

    /// <summary>The last validation, which is new if its step is <see cref="Step"/>.</summary>
    public HistoryEntry Latest { get; }

    /// <summary>The best validation so far.</summary>
    public HistoryEntry Best { get; }
}
