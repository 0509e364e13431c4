using KoopmanNet.Fitting;
using KoopmanNet.Models;

namespace KoopmanNet;

/// <summary>The settings that every built-in dictionary has.</summary>
public abstract record DictionaryOptions
{
    /// <summary>States of up to this many numbers are lifted as they are.</summary>
    internal const int Narrow = 16;

    private protected DictionaryOptions() { }

    /// <summary>
    /// How many leading POD modes of the scaled data are lifted. By default only states of more than 16 numbers are
    /// reduced.
    /// </summary>
    public int? PodModes { get; init; }

    internal abstract ObservableKind Kind { get; }

    /// <summary>The number of observables of this many coordinates.</summary>
    internal abstract double Size(int coordinates);

    /// <summary>How many coordinates of a state are lifted.</summary>
    internal int Coordinates(int stateSize)
    {
        int byDefault = stateSize <= Narrow ? stateSize : DefaultModes();
        return Math.Min(stateSize, PodModes ?? byDefault);
    }

    /// <summary>Refuses bad settings and sizes, before any pass over the data.</summary>
    internal void Check(int stateSize)
    {
        KoopmanException.Require(
            PodModes is null or >= 1,
            "model.pod_modes",
            $"The number of POD modes is {PodModes}, but must be 1 or more."
        );
        string setting = CheckSettings();
        int coordinates = Coordinates(stateSize);
        double size = Size(coordinates);
        // A fit holds about eight matrices of that side.
        double gigabytes = 8 * size * size * sizeof(double) / 1e9;
        KoopmanException.Require(
            size <= Limits.Features,
            setting,
            $"The dictionary has {size:G7} observables of {coordinates} coordinates, "
                + $"and its fit would need {gigabytes:G3} GB. The limit is {Limits.Features} observables. "
                + $"Lower {setting}, or lift fewer coordinates with model.pod_modes."
        );
    }

    /// <summary>
    /// Appends to a map the layers that scale its outputs, reduce them if they are many, and lift them.
    /// </summary>
    internal Pipeline Build(PairSource source, Pipeline state, List<string> notes, CancellationToken cancellation)
    {
        int coordinates = Coordinates(state.Outputs);
        bool reduced = coordinates < state.Outputs;
        var map = reduced ? OntoPodModes(source, state, coordinates, notes, cancellation) : state;
        return Lift(source, map, Moments.Of(source, map), reduced);
    }

    /// <summary>How many POD modes of a wide state are lifted by default.</summary>
    private protected virtual int DefaultModes() => Narrow;

    /// <summary>Refuses bad settings, and returns the key that sets the size.</summary>
    private protected abstract string CheckSettings();

    /// <summary>Appends the scaling and the dictionary to a map whose outputs have these moments.</summary>
    private protected abstract Pipeline Lift(PairSource source, Pipeline map, Moments moments, bool reduced);

    /// <summary>Appends a scaling, and the projection onto the leading POD modes of the scaled states.</summary>
    private static Pipeline OntoPodModes(
        PairSource source,
        Pipeline state,
        int modes,
        List<string> notes,
        CancellationToken cancellation
    )
    {
        var scaled = SharedModes.Of(source, state, modes, cancellation);
        var pod = scaled.Pod;
        if (pod.Modes.Rows == 0)
        {
            throw new KoopmanException(
                "Every channel of the training data is constant, so there is nothing to fit. Check the columns."
            );
        }

        notes.Add(
            $"The {state.Outputs} numbers of a state were reduced to {pod.Modes.Rows} POD modes, "
                + $"which hold {100 * scaled.Share:G6}% of their variance."
        );
        return state.Then(scaled.Scaling, new Dense(pod.Modes));
    }
}
