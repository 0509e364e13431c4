using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Some settings, and their normalised mean squared error. It is infinite if they cannot be fitted.</summary>
internal sealed record Trial(RunConfig Config, double Error)
{
    /// <summary>An error this small is rounding, in the data or in the fit.</summary>
    public const double Negligible = 1e-12;

    /// <summary>Whether the model is bilinear, and runs away under <see cref="StrongerInputs"/>.</summary>
    public bool IsFragile { get; init; }

    public bool IsExact => Error < Negligible;

    /// <summary>The root of the error, as a share of the outputs' deviation.</summary>
    public string Percent =>
        Error switch
        {
            > 1e4 => "diverges",
            < Negligible => "exact",
            >= 1 => $"{100 * Math.Sqrt(Error):F0}%",
            _ => $"{100 * Math.Sqrt(Error):g2}%",
        };
}
