using KoopmanNet.Data;
using KoopmanNet.Fitting;

namespace KoopmanNet;

/// <summary>
/// Subspace identification: a linear state-space model of a plant whose state is not measured. The state is the few
/// combinations of past outputs and inputs that best predict the outputs to come.
/// </summary>
public static class Subspace
{
    /// <summary>Fits a model. Its last observable is always 1, so that K carries the offsets.</summary>
    /// <exception cref="KoopmanException">The data is too short or too wide for these options.</exception>
    public static KoopmanModel Fit(
        Trajectories data,
        SubspaceOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        options ??= new();
        KoopmanException.Require(
            options.Latent is >= 1 and <= HankelFactor.MostColumns,
            "model.latent",
            $"latent is {options.Latent}, but must be from 1 to {HankelFactor.MostColumns}."
        );
        var layout = StateLayout.Of(data.Columns, options.Delays, options.InputDelays, options.Feedthrough);
        var source = PairSource.Of(data, layout);
        var integrators = Integrators.Named(options.Integrators, data.Columns, options.Latent);
        var hankel = HankelFactor.For(data, layout, options.Latent, cancellation);
        var search = new SubspaceSearch(data, hankel, layout, integrators, cancellation);
        return search.OfOrder(options.Latent, options.Stable).ToModel(source);
    }
}
