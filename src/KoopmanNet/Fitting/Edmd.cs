using KoopmanNet.Fitting;
using KoopmanNet.Models;

namespace KoopmanNet;

/// <summary>
/// Extended DMD: a linear map between the values of a fixed dictionary of observables, and a least-squares decoder.
/// </summary>
public static class Edmd
{
    /// <summary>Fits a model on polynomials, radial basis functions or Fourier features of the scaled data.</summary>
    public static KoopmanModel Fit(
        Trajectories data,
        DictionaryOptions dictionary,
        DmdOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        PairFit fit = (source, settings, token) => Fit(source, dictionary, settings, token);
        return ClassicalFit.Run(data, options ?? new(), fit, cancellation);
    }

    /// <summary>
    /// Fits a model on your own observables. It forecasts like any other, but cannot be saved or exported.
    /// </summary>
    public static KoopmanModel Fit(
        Trajectories data,
        IObservables observables,
        DmdOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        if (observables.Count is < 1 or > Limits.Features)
        {
            throw new KoopmanException(
                $"{observables.GetType().Name} has {observables.Count} observables, "
                    + $"but must have from 1 to {Limits.Features}."
            );
        }
        PairFit fit = (source, settings, token) => Fit(source, observables, settings, token);
        return ClassicalFit.Run(data, options ?? new(), fit, cancellation);
    }

    /// <summary>Fits a model to pairs that need not be in memory.</summary>
    internal static KoopmanModel Fit(
        PairSource source,
        DictionaryOptions dictionary,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        dictionary.Check(source.Layout.OutputSize);
        return ExtendedDmd.Fit(source, dictionary.Kind, Build, options, cancellation);

        Pipeline Build(Pipeline outputs, List<string> notes) => dictionary.Build(source, outputs, notes, cancellation);
    }

    private static KoopmanModel Fit(
        PairSource source,
        IObservables observables,
        DmdOptions options,
        CancellationToken cancellation
    )
    {
        var own = new CustomLayer(source.Layout.OutputSize, observables);
        return ExtendedDmd.Fit(source, ObservableKind.Custom, (outputs, _) => outputs.Then(own), options, cancellation);
    }
}
