using KoopmanNet.Data;
using KoopmanNet.Models;

namespace KoopmanNet.Fitting;

/// <summary>
/// While it is open, dictionaries that are fitted to the same rows find their POD modes once. Each gets the very modes
/// that it would find alone.
/// </summary>
internal sealed class SharedModes : IDisposable
{
    // Searches for automatic settings fit many parts of the data, whose modes must not pile up.
    private const int MostKept = 4;

    private static readonly AsyncLocal<SharedModes?> Current = new();

    private readonly SharedModes? outer = Current.Value;
    private readonly List<Entry> entries = [];

    public SharedModes() => Current.Value = this;

    /// <summary>How many decompositions were made.</summary>
    public int Decompositions { get; private set; }

    /// <summary>The modes of the states under a map, from an earlier fit if there was one.</summary>
    public static ScaledPod Of(PairSource source, Pipeline state, int modes, CancellationToken cancellation)
    {
        // The usual numbers of modes are all cut from one decomposition.
        int found = Math.Max(modes, DictionaryOptions.Narrow);
        // With feedthrough the map is itself fitted, and differs from fit to fit.
        bool canShare = source.All is not null && !source.Layout.Feedthrough;
        var pod = canShare && Current.Value is { } shared ? shared.Find(source.All!, found, Decompose) : Decompose();
        return pod.Leading(modes);

        ScaledPod Decompose() => ScaledPod.Of(source, state, found, cancellation);
    }

    public void Dispose() => Current.Value = outer;

    private ScaledPod Find(Windows pairs, int modes, Func<ScaledPod> decompose)
    {
        lock (entries)
        {
            if (entries.Find(entry => entry.Modes == modes && AreSame(entry.Pairs, pairs)) is { } known)
                return known.Pod;
        }
        var pod = decompose();
        lock (entries)
        {
            Decompositions++;
            if (entries.Count == MostKept)
                entries.RemoveAt(0);
            entries.Add(new(pairs, modes, pod));
        }
        return pod;
    }

    /// <summary>Runs are equal if they are the same views of the same arrays.</summary>
    private static bool AreSame(Windows a, Windows b) => a.Layout == b.Layout && a.Runs.SequenceEqual(b.Runs);

    private sealed record Entry(Windows Pairs, int Modes, ScaledPod Pod);
}
