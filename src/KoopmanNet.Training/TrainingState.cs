using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;

namespace KoopmanNet.Training;

/// <summary>Everything that changes during a training, and a copy of it from the best validation.</summary>
internal sealed class TrainingState<T>(Packed<T> parameters, Packed<T> optimiser)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int MostRecoveries = 5;

    private readonly T[] bestParameters = new T[parameters.Values.Length],
        bestOptimiser = new T[optimiser.Values.Length];
    private readonly List<HistoryEntry> history = [];
    private readonly long started = Stopwatch.GetTimestamp();
    private double earlierSeconds;
    private int best;

    public int Step { get; set; }

    public int Recoveries { get; private set; }

    public double Seconds => earlierSeconds + Stopwatch.GetElapsedTime(started).TotalSeconds;

    public IReadOnlyList<HistoryEntry> History => history;

    public HistoryEntry Best => history[best];

    /// <summary>Adds a validation of the current parameters, and keeps them if they are the best so far.</summary>
    public void Record(HistoryEntry entry)
    {
        history.Add(entry);
        if (history.Count > 1 && !Beats(entry, Best))
            return;
        best = history.Count - 1;
        parameters.Values.CopyTo(bestParameters);
        optimiser.Values.CopyTo(bestOptimiser);
    }

    /// <summary>Goes back to the best validation, unless that has been tried too often.</summary>
    public bool TryRecover()
    {
        if (Recoveries == MostRecoveries)
            return false;
        (Recoveries, Step) = (Recoveries + 1, Best.Step);
        history.RemoveRange(best + 1, history.Count - best - 1);
        bestOptimiser.CopyTo(optimiser.Values);
        RestoreBestParameters();
        return true;
    }

    public void RestoreBestParameters() => bestParameters.CopyTo(parameters.Values);

    public Checkpoint Save(IReadOnlyList<(string, string)> settings) =>
        new(
            settings,
            Step,
            Recoveries,
            Seconds,
            history,
            [Bytes(parameters.Values), Bytes(optimiser.Values), Bytes(bestParameters), Bytes(bestOptimiser)]
        );

    /// <summary>Returns false if the checkpoint does not fit a run of this shape and length.</summary>
    public bool TryLoad(Checkpoint saved, int steps)
    {
        if (
            saved.Step > steps
            || saved.Recoveries is < 0 or > MostRecoveries
            || saved.History is not [{ Step: 0 }, ..]
            || saved.History.Any(entry => entry.Step < 0 || entry.Step > saved.Step)
            || saved.Buffers is not [var a, var b, var c, var d]
            || !(
                TryCopy(a, parameters.Values)
                && TryCopy(b, optimiser.Values)
                && TryCopy(c, bestParameters)
                && TryCopy(d, bestOptimiser)
            )
        )
            return false;
        (Step, Recoveries, earlierSeconds) = (saved.Step, saved.Recoveries, saved.Seconds);
        history.AddRange(saved.History);
        for (int i = 1; i < history.Count; i++)
            best = Beats(history[i], Best) ? i : best;
        return true;
    }

    private static bool Beats(HistoryEntry entry, HistoryEntry other) =>
        double.IsFinite(entry.Mse) && !(other.Mse <= entry.Mse);

    private static byte[] Bytes(ReadOnlySpan<T> values) => MemoryMarshal.AsBytes(values).ToArray();

    private static bool TryCopy(byte[] bytes, Span<T> values) =>
        bytes.Length == MemoryMarshal.AsBytes(values).Length && bytes.AsSpan().TryCopyTo(MemoryMarshal.AsBytes(values));
}
