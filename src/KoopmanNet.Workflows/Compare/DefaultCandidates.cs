using KoopmanNet.Models;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Compare;

/// <summary>What is compared when the config has no list, chosen from the size of the data.</summary>
internal static class DefaultCandidates
{
    private const int MostObservables = 300,
        MostOnLongData = 130,
        MostOptimized = 21,
        HighestDegree = 20,
        EveryDegreeTo = 5,
        FewModes = 6;

    // A fit's time grows with the square of its size, so the high degrees must differ by this factor to be worth it.
    private const double Growth = 1.45;

    // Pairs of rows times the square of the size, for one fit: a few seconds. It keeps all the dictionaries quicker than one network.
    private const double MostWork = 2.5e10;

    public static IReadOnlyList<CandidateKeys> For(ModelConfig model, DataSplit data)
    {
        int size = (int)Math.Min(int.MaxValue, data.Train.Columns.States.Count * (model.Delays + 1L));
        long pairs = data.Train.Sum(run => Math.Max(0L, run.Length - model.Delays - 1));
        // Half as many observables as pairs of rows leaves the fit something to average over.
        long supported = Math.Max(1, pairs / 2);
        // The optimized solver iterates over every eigenvalue, which takes minutes for a large dictionary.
        bool iterates = model.Solver == DmdSolver.Optimized;
        int most = (int)
            Math.Min(
                supported,
                iterates ? MostOptimized : Math.Clamp(Math.Sqrt(MostWork / pairs), MostOnLongData, MostObservables)
            );
        List<(int Degree, int? Modes)> polynomials =
        [
            .. Polynomials(Math.Min(size, model.PodModes ?? size), most, mayReduce: model.PodModes is null),
        ];
        if (model.Observables == ObservableKind.Polynomial && !polynomials.Contains((model.Degree, null)))
            polynomials.Add((model.Degree, null));
        (string, object?)[] kernel =
        [
            ("features", model.Features > supported ? supported : null),
            ("solver", iterates ? ValueFormat.Word(DmdSolver.LeastSquares) : null),
            ("ridge", data.Validation is not null && model.Ridge.Weight == 0 ? "auto" : null),
        ];
        return
        [
            Keys(ObservableKind.Linear),
            .. polynomials.Select(p => Keys(ObservableKind.Polynomial, ("degree", p.Degree), ("pod_modes", p.Modes))),
            Keys(ObservableKind.Rbf, kernel),
            Keys(ObservableKind.Fourier, kernel),
            Keys(ObservableKind.Neural),
        ];
    }

    private static IEnumerable<(int Degree, int? Modes)> Polynomials(int size, int most, bool mayReduce)
    {
        yield return (1, mayReduce && size >= MostObservables ? Math.Max(most - 1, DictionaryOptions.Narrow) : null);
        if (mayReduce && size > DictionaryOptions.Narrow)
            yield return (1, FewModes);
        double last = 0;
        for (int degree = 2; degree <= HighestDegree; degree++)
        {
            double count = PolynomialLayer.Count(size, degree);
            if (count <= most && (size <= DictionaryOptions.Narrow || !mayReduce))
            {
                if (degree > EveryDegreeTo && count < Growth * last)
                    continue;
                last = count;
                yield return (degree, null);
            }
            else if (mayReduce && size > FewModes && degree < EveryDegreeTo)
            {
                // The weak modes of a field may add more noise than accuracy, so a few are tried as well as all that fit.
                int fitting = Enumerable
                    .Range(1, Math.Min(size, DictionaryOptions.Narrow))
                    .Count(modes => PolynomialLayer.Count(modes, degree) <= most);
                foreach (
                    int modes in new[] { Math.Min(FewModes, fitting), fitting }.Distinct().Where(modes => modes > 1)
                )
                    yield return (degree, modes);
            }
        }
    }

    private static CandidateKeys Keys(ObservableKind kind, params (string Key, object? Value)[] keys)
    {
        const string Place = "the default candidates";
        return new(
            new(
                [
                    .. keys.Prepend((Key: "observables", Value: ValueFormat.Word(kind)))
                        .Where(key => key.Value is not null)
                        .Select(key => new MapEntry(
                            key.Key,
                            new ScalarNode($"{key.Value}", IsQuoted: false, Place),
                            Place
                        )),
                ],
                Place
            )
        );
    }
}
