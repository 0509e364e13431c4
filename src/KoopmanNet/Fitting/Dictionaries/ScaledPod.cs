using KoopmanNet.Models;

namespace KoopmanNet.Fitting;

/// <summary>The leading POD modes of centred and scaled states, which a dictionary lifts in place of a wide state.</summary>
/// <param name="Scaling">Centres and scales a state.</param>
/// <param name="Pod">The modes of the scaled states.</param>
/// <param name="Variance">The variance of the scaled states in all directions together.</param>
internal sealed record ScaledPod(Scaling Scaling, Pod Pod, double Variance)
{
    /// <summary>The share of the variance that the modes hold.</summary>
    public double Share => Math.Min(1, Pod.Deviations.Sum(deviation => deviation * deviation) / Variance);

    public static ScaledPod Of(PairSource source, Pipeline state, int modes, CancellationToken cancellation)
    {
        var moments = Moments.Of(source, state);
        var scaling = moments.Standardise(shared: moments.IsField);
        double variance = moments.Deviation.Zip(scaling.Factor, (own, factor) => Math.Pow(own * factor, 2)).Sum();
        return new(scaling, Pod.Of(source, state.Then(scaling), modes, cancellation), variance);
    }

    /// <summary>At most so many of the modes.</summary>
    public ScaledPod Leading(int modes) =>
        modes >= Pod.Modes.Rows
            ? this
            : this with
            {
                Pod = new(Pod.Modes.RowRange(0, modes).Copy(), Pod.Deviations[..modes]),
            };
}
