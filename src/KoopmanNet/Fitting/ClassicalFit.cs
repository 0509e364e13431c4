using KoopmanNet.Models;

namespace KoopmanNet.Fitting;

/// <summary>Fits one kind of observables to pairs of rows.</summary>
internal delegate KoopmanModel PairFit(PairSource source, DmdOptions options, CancellationToken cancellation);

/// <summary>The first and the last step of every classical fit, whatever its observables.</summary>
internal static class ClassicalFit
{
    /// <summary>Runs a fit to pairs of rows, alone or as the start of the optimized solver.</summary>
    public static KoopmanModel Run(Trajectories data, DmdOptions options, PairFit fit, CancellationToken cancellation)
    {
        if (options.Solver == DmdSolver.Optimized)
            return OptimizedDmd.Fit(data, options, fit, cancellation);
        return fit(PairSource.Of(data, options.LayoutFor(data.Columns)), options, cancellation);
    }

    /// <summary>Puts the operator between its encoder and decoder.</summary>
    public static KoopmanModel Model(
        PairSource source,
        ObservableKind kind,
        LinearFit fit,
        Pipeline encoder,
        Pipeline decoder
    )
    {
        var parts = new ModelParts
        {
            Observables = kind,
            Latent = fit.K.Rows,
            Columns = source.Columns,
            Dt = source.Dt,
            Layout = source.Layout,
            Encoder = encoder,
            Dynamics = new(fit.K, fit.B),
            Method = fit.Method,
            Decoder = decoder,
            FirstState = source.First.State,
            FirstTime = source.First.Time,
            Warnings = [.. source.Warnings, .. fit.Warnings],
        };
        return new(parts);
    }
}
