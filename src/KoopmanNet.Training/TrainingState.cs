using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;

namespace KoopmanNet.Training;

/// <summary>Everything that changes during a training, and a copy of it from the best validation.</summary>
internal sealed class TrainingState<T>(Packed<T> parameters, Packed<T> optimiser)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int MostRecoveries = 5;

    private readonly T[] bestParameters = new T[parameters.Values.Length];
    private readonly T[] bestOptimiser = new T[optimiser.Values.Length];
    private readonly List<HistoryEntry> history = [];

    // What each entry of the history is ranked by.
    private readonly List<double> errors = [];
    private readonly long started = Stopwatch.GetTimestamp();
    private double earlierSeconds;
    private int best;

    public int Step { get; set; }

    /// <summary>How often the training has gone back after a loss that was not finite.</summary>
    public int Recoveries { get; private set; }

    public double Seconds => earlierSeconds + Stopwatch.GetElapsedTime(started).TotalSeconds;

    public IReadOnlyList<HistoryEntry> History => history;

    public HistoryEntry Best => history[best];

    /// <summary>Whether validations are ranked by their mse, so that a checkpoint needs no other error.</summary>
    public bool ChoosesByMse { get; init; }

    /// <summary>Adds a validation of the current parameters, and keeps them if they are the best so far.</summary>
    public void Record(HistoryEntry entry, double nmse)
    {
        history.Add(entry);
        errors.Add(ChoosesByMse ? entry.Mse : nmse);
        if (history.Count > 1 && !Beats(errors[^1], errors[best]))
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
        Recoveries++;
        Step = Best.Step;
        history.RemoveRange(best + 1, history.Count - best - 1);
        errors.RemoveRange(best + 1, errors.Count - best - 1);
        bestOptimiser.CopyTo(optimiser.Values);
        RestoreBestParameters();
        return true;
    }

    public void RestoreBestParameters() => bestParameters.CopyTo(parameters.Values);

    public Checkpoint Save(IReadOnlyList<(string, string)> settings)
    {
        byte[][] buffers =
        [
            Bytes(parameters.Values),
            Bytes(optimiser.Values),
            Bytes(bestParameters),
            Bytes(bestOptimiser),
        ];
        if (!ChoosesByMse)
            buffers = [.. buffers, MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(errors)).ToArray()];
        return new(settings, Step, Recoveries, Seconds, history, buffers);
    }

    /// <summary>Returns false if the checkpoint does not fit a run of this shape and length.</summary>
    public bool TryLoad(Checkpoint saved, int steps)
    {
        if (!IsConsistent(saved, steps) || !TryLoadBuffers(saved.Buffers))
            return false;
        Step = saved.Step;
        Recoveries = saved.Recoveries;
        earlierSeconds = saved.Seconds;
        history.AddRange(saved.History);
        if (saved.HasErrors)
            errors.AddRange(MemoryMarshal.Cast<byte, double>(saved.Buffers[^1].AsSpan()));
        else
            errors.AddRange(history.Select(entry => entry.Mse));
        for (int i = 1; i < history.Count; i++)
        {
            if (Beats(errors[i], errors[best]))
                best = i;
        }
        return true;
    }

    private static bool IsConsistent(Checkpoint saved, int steps) =>
        saved.Step <= steps
        && saved.Recoveries is >= 0 and <= MostRecoveries
        && (!saved.HasErrors || saved.Buffers[^1].Length == saved.History.Count * sizeof(double))
        && saved.History is [{ Step: 0 }, ..]
        && saved.History.All(entry => entry.Step >= 0 && entry.Step <= saved.Step);

    private bool TryLoadBuffers(IReadOnlyList<byte[]> buffers) =>
        buffers.Count is Checkpoint.StateBuffers or Checkpoint.StateBuffers + 1
        && TryCopy(buffers[0], parameters.Values)
        && TryCopy(buffers[1], optimiser.Values)
        && TryCopy(buffers[2], bestParameters)
        && TryCopy(buffers[3], bestOptimiser);

    /// <summary>A finite error beats a larger one, and one that is not a number.</summary>
    private static bool Beats(double error, double other) =>
        double.IsFinite(error) && (double.IsNaN(other) || error < other);

    private static byte[] Bytes(ReadOnlySpan<T> values) => MemoryMarshal.AsBytes(values).ToArray();

    private static bool TryCopy(byte[] bytes, Span<T> values)
    {
        var target = MemoryMarshal.AsBytes(values);
        return bytes.Length == target.Length && bytes.AsSpan().TryCopyTo(target);
    }
}
