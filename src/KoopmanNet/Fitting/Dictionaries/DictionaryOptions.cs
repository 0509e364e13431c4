using KoopmanNet.Fitting;
using KoopmanNet.Models;

namespace KoopmanNet;

/// <summary>The settings that every built-in dictionary has.</summary>
public abstract record DictionaryOptions
{
    /// <summary>States of up to this many numbers are lifted as they are.</summary>
    internal const int Narrow = 16;

    private protected DictionaryOptions() { }

    /// <summary>How many leading POD modes of the scaled data are lifted. By default only states of more than 16 numbers are reduced.</summary>
    public int? PodModes { get; init; }

    internal abstract ObservableKind Kind { get; }

    /// <summary>The number of observables of this many coordinates.</summary>
    internal abstract double Size(int coordinates);

    /// <summary>How many coordinates of a state are lifted.</summary>
    internal int Coordinates(int stateSize) =>
        Math.Min(stateSize, PodModes ?? (stateSize <= Narrow ? stateSize : DefaultModes(stateSize)));

    /// <summary>Refuses bad settings and sizes, before any pass over the data.</summary>
    internal void Check(int stateSize)
    {
        KoopmanException.Require(
            PodModes is null or >= 1,
            "model.pod_modes",
            $"The number of POD modes is {PodModes}, but must be 1 or more."
        );
        string setting = CheckSettings();
        double size = Size(Coordinates(stateSize));
        KoopmanException.Require(
            size <= Limits.Features,
            setting,
            $"The dictionary has {size:G7} observables of {Coordinates(stateSize)} coordinates, and its fit would need {size * size * 64 / 1e9:G3} GB. "
                + $"The limit is {Limits.Features} observables. Lower {setting}, or lift fewer coordinates with model.pod_modes."
        );
    }

    /// <summary>Scales, reduces and lifts a delayed state.</summary>
    internal Pipeline Build(PairSource source, List<string> notes, CancellationToken cancellation)
    {
        int size = source.StateSize,
            coordinates = Coordinates(size);
        Check(size);
        var moments = Moments.Of(source);
        var map = new Pipeline(size);
        if (coordinates < size)
        {
            var scaling = moments.Standardise(moments.IsField);
            var pod = Pod.Of(source, map.Then(scaling), coordinates, cancellation);
            if (pod.Modes.Rows == 0)
                throw new KoopmanException(
                    "Every channel of the training data is constant, so there is nothing to fit. Check the columns."
                );
            double total = moments.Deviation.Select((d, i) => Math.Pow(d * scaling.Factor[i], 2)).Sum();
            notes.Add(
                $"The {size} numbers of a state were reduced to {pod.Modes.Rows} POD modes, "
                    + $"which hold {100 * Math.Min(1, pod.Deviations.Sum(d => d * d) / total):G6}% of their variance."
            );
            map = map.Then(scaling, new Dense(pod.Modes));
            moments = Moments.Of(source, map);
        }
        return Lift(source, map, moments, reduced: coordinates < size);
    }

    private protected virtual int DefaultModes(int stateSize) => Narrow;

    /// <summary>Refuses bad settings, and returns the key that sets the size.</summary>
    private protected abstract string CheckSettings();

    /// <summary>Appends the scaling and the dictionary to a map whose outputs have these moments.</summary>
    private protected abstract Pipeline Lift(PairSource source, Pipeline map, Moments moments, bool reduced);
}
