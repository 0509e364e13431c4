using KoopmanNet.Models;
using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Compare;

/// <summary>What is compared when the config has no list, chosen from the size of the data.</summary>
internal sealed class DefaultCandidates
{
    private const string Place = "the default candidates";

    private const int MaxObservablesOnLongData = 130;

    // The optimized solver iterates over every eigenvalue, which takes minutes for a large dictionary.
    private const int MaxObservablesWhenOptimized = 21;

    // The pairs of rows times the square of the observables, for one fit: a few seconds. It keeps all the dictionaries
    // together quicker than one network.
    private const double MaxWork = 2.5e10;

    // Where each candidate searches for its own delays, its state grows, and each degree costs a search.
    private const int MaxDegreeWithAutoDelays = 3;
    private const int MaxBilinearDegree = 5;

    private readonly RunConfig config;
    private readonly ModelConfig model;
    private readonly DataSplit data;
    private readonly int stateSize;
    private readonly long supportedObservables;
    private readonly int maxObservables;

    private DefaultCandidates(RunConfig config, DataSplit data)
    {
        this.config = config;
        this.data = data;
        model = config.Model;
        stateSize = model.LayoutFor(data.Train.Columns).Validated().OutputSize;
        long pairs = data.Train.Sum(run => Math.Max(0L, run.Length - model.History - 1));
        // Half as many observables as pairs of rows leaves the fit something to average over.
        supportedObservables = Math.Max(1, pairs / 2);
        maxObservables = (int)Math.Min(supportedObservables, QuickToFit(pairs));
    }

    private int Inputs => data.Train.Columns.Inputs.Count;

    /// <summary>A config without the keys for plants gets no model of a form that those keys stand for.</summary>
    private bool IsPlant => Inputs > 0 && config.UsesPlantKeys;

    /// <summary>Of the classical fits, only a subspace model follows a level that drifts.</summary>
    private bool Drifts =>
        config.Auto.Contains(AutoKeys.Integrators) && Motion.Suits(data.Train) && Motion.Of(data.Train, model).Drifts;

    public static IReadOnlyList<CandidateKeys> For(RunConfig config, DataSplit data) =>
        new DefaultCandidates(config, data).List();

    /// <summary>An entry as a user would write it, without the keys whose value is null.</summary>
    private static MapNode Entry(ObservableKind kind, params (string Key, object? Value)[] keys)
    {
        var entry = new MapNode([], Place).With("observables", Scalar(kind));
        foreach (var (key, value) in keys)
        {
            if (value is not null)
                entry = entry.With(key, Scalar(value));
        }
        return entry;
    }

    private static ScalarNode Scalar(object value) =>
        new(value is Enum word ? ValueFormat.Word(word) : $"{value}", IsQuoted: false, Place);

    private CandidateKeys[] List()
    {
        List<MapNode> entries = [WithEffect(Entry(ObservableKind.Linear), FixedEffect())];
        if (IsPlant || Drifts)
            entries.Add(Subspace());
        foreach (var (degree, modes) in Polynomials())
        {
            var entry = Entry(ObservableKind.Polynomial, ("degree", degree), ("pod_modes", modes));
            double count = PolynomialLayer.Count(Math.Min(stateSize, modes ?? model.PodModes ?? stateSize), degree);
            entries.AddRange(InEachForm(entry, count, mayBeBilinear: degree <= MaxBilinearDegree));
        }
        foreach (var kind in new[] { ObservableKind.Rbf, ObservableKind.Fourier })
            entries.AddRange(InEachForm(Kernel(kind), 1 + stateSize + model.Features, mayBeBilinear: true));
        entries.Add(Entry(ObservableKind.Neural));
        return [.. entries.Select(entry => new CandidateKeys(entry))];
    }

    /// <summary>The most observables whose fit takes no more than a few seconds.</summary>
    private double QuickToFit(long pairs) =>
        model.Solver == DmdSolver.Optimized
            ? MaxObservablesWhenOptimized
            : Math.Clamp(Math.Sqrt(MaxWork / pairs), MaxObservablesOnLongData, DefaultPolynomials.MaxObservables);

    private List<PolynomialSize> Polynomials()
    {
        var sizes = DefaultPolynomials.For(stateSize, model.PodModes, maxObservables);
        if (config.Auto.Contains(AutoKeys.Delays))
            sizes.RemoveAll(size => size.Degree > MaxDegreeWithAutoDelays);
        var own = new PolynomialSize(model.Degree);
        if (model.Observables == ObservableKind.Polynomial && !sizes.Contains(own))
            sizes.Add(own);
        return sizes;
    }

    private MapNode Kernel(ObservableKind kind) =>
        Entry(
            kind,
            ("features", model.Features > supportedObservables ? supportedObservables : null),
            ("solver", model.Solver == DmdSolver.Optimized ? DmdSolver.LeastSquares : null),
            ("ridge", data.Validation is not null && model.Ridge.Weight == 0 ? AutoKeys.Word : null)
        );

    /// <summary>It finds its state in past rows, so where the config gives none, they are chosen for it.</summary>
    private MapNode Subspace()
    {
        bool hasPast = model.History > 0 || config.Auto.Overlaps([AutoKeys.Delays, AutoKeys.InputDelays]);
        string? auto = hasPast ? null : AutoKeys.Word;
        var entry = Entry(ObservableKind.Subspace, ("delays", auto), ("input_delays", auto), ("latent", auto));
        return WithEffect(entry, InputEffect.Linear);
    }

    /// <summary>
    /// The input effect of a fixed dictionary: the config's, unless that is one which only a network has.
    /// </summary>
    private InputEffect FixedEffect() =>
        model.InputEffect == InputEffect.Bilinear ? InputEffect.Bilinear : InputEffect.Linear;

    /// <summary>
    /// A dictionary, and for a plant its bilinear twin too, which has as many more unknowns for each input.
    /// </summary>
    private IEnumerable<MapNode> InEachForm(MapNode entry, double observables, bool mayBeBilinear)
    {
        yield return WithEffect(entry, FixedEffect());
        bool isWanted = IsPlant && mayBeBilinear && FixedEffect() == InputEffect.Linear;
        bool canBeFitted = model.Solver == DmdSolver.LeastSquares && observables * (1 + Inputs) <= maxObservables;
        if (isWanted && canBeFitted)
            yield return WithEffect(entry, InputEffect.Bilinear);
    }

    private MapNode WithEffect(MapNode entry, InputEffect effect)
    {
        bool isInherited = effect == model.InputEffect && !config.Auto.Contains(AutoKeys.InputEffect);
        return isInherited ? entry : entry.With("input_effect", Scalar(effect));
    }
}
