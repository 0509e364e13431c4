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

    /// <summary>
    /// Puts the operator between its encoder and decoder, and gives the inputs their place in all three.
    /// </summary>
    /// <param name="source">The pairs.</param>
    /// <param name="terms">How the inputs entered the fit.</param>
    /// <param name="kind">What the observables are.</param>
    /// <param name="fit">The operator.</param>
    /// <param name="lift">Takes what the encoder reads to the observables of the fit.</param>
    /// <param name="decoder">Takes those to the newest row, without its feedthrough.</param>
    public static KoopmanModel Model(
        PairSource source,
        InputTerms terms,
        ObservableKind kind,
        LinearFit fit,
        Pipeline lift,
        Pipeline decoder
    )
    {
        var selection = lift.Layers.FirstOrDefault() as OutputSelection;
        var dynamics = terms.Dynamics(fit.K, fit.B);
        List<string> warnings = [.. source.Warnings, .. fit.Warnings];
        if (fit.Method.Stable && dynamics.Gain is not null)
            warnings.Add(
                "'stable' bounds K, which holds at the mean input. Other inputs can still make the model grow."
            );
        var parts = new ModelParts
        {
            Observables = kind,
            Latent = dynamics.Side,
            Columns = source.Columns,
            Dt = source.Dt,
            Layout = source.Layout,
            Encoder = selection?.Encoder(OutputSelection.LayersAfter(lift)) ?? lift,
            Dynamics = dynamics,
            Method = fit.Method with { Lift = lift },
            Decoder = selection?.Decoder(decoder) ?? decoder,
            FirstState = source.First.State,
            FirstInput = source.First.Input,
            FirstTime = source.First.Time,
            Warnings = warnings,
        };
        return new(parts);
    }
}
