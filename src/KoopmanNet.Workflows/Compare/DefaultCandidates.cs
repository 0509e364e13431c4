using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Compare;

/// <summary>What is compared when the config has no list, chosen from the size of the data.</summary>
internal static class DefaultCandidates
{
    private const string Place = "the default candidates";

    private const int MaxObservablesOnLongData = 130;

    // The optimized solver iterates over every eigenvalue, which takes minutes for a large dictionary.
    private const int MaxObservablesWhenOptimized = 21;

    // The pairs of rows times the square of the observables, for one fit: a few seconds. It keeps all the dictionaries
    // together quicker than one network.
    private const double MaxWork = 2.5e10;

    public static IReadOnlyList<CandidateKeys> For(RunConfig config, DataSplit data)
    {
        var model = config.Model;
        long pairs = data.Train.Sum(run => Math.Max(0L, run.Length - model.Delays - 1));
        // Half as many observables as pairs of rows leaves the fit something to average over.
        long supported = Math.Max(1, pairs / 2);
        int maxObservables = (int)Math.Min(supported, QuickToFit(model, pairs));
        int stateSize = (int)Math.Min(int.MaxValue, data.Train.Columns.States.Count * (model.Delays + 1L));

        var polynomials = DefaultPolynomials.For(stateSize, model.PodModes, maxObservables);
        var ownPolynomial = new PolynomialSize(model.Degree);
        if (model.Observables == ObservableKind.Polynomial && !polynomials.Contains(ownPolynomial))
            polynomials.Add(ownPolynomial);

        (string, object?)[] kernelKeys =
        [
            ("features", model.Features > supported ? supported : null),
            ("solver", model.Solver == DmdSolver.Optimized ? DmdSolver.LeastSquares : null),
            ("ridge", data.Validation is not null && model.Ridge.Weight == 0 ? "auto" : null),
        ];
        return
        [
            Entry(ObservableKind.Linear),
            .. polynomials.Select(p =>
                Entry(ObservableKind.Polynomial, ("degree", p.Degree), ("pod_modes", p.PodModes))
            ),
            Entry(ObservableKind.Rbf, kernelKeys),
            Entry(ObservableKind.Fourier, kernelKeys),
            Entry(ObservableKind.Neural),
        ];
    }

    /// <summary>The most observables whose fit takes no more than a few seconds.</summary>
    private static double QuickToFit(ModelConfig model, long pairs) =>
        model.Solver == DmdSolver.Optimized
            ? MaxObservablesWhenOptimized
            : Math.Clamp(Math.Sqrt(MaxWork / pairs), MaxObservablesOnLongData, DefaultPolynomials.MaxObservables);

    /// <summary>An entry as a user would write it, without the keys whose value is null.</summary>
    private static CandidateKeys Entry(ObservableKind kind, params (string Key, object? Value)[] keys)
    {
        var entry = new MapNode([], Place).With("observables", Scalar(kind));
        foreach (var (key, value) in keys)
        {
            if (value is not null)
                entry = entry.With(key, Scalar(value));
        }
        return new CandidateKeys(entry);
    }

    private static ScalarNode Scalar(object value) =>
        new(value is Enum word ? ValueFormat.Word(word) : $"{value}", IsQuoted: false, Place);
}
