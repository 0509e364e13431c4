namespace KoopmanNet.Workflows.Sweep;

/// <summary>A trial to run, by its number, and for how many steps.</summary>
internal sealed record Assignment(int Trial, int Steps);

/// <summary>
/// What is kept of every training. Its members' names are those of the files that sweeps resume from.
/// </summary>
/// <param name="Label">The trial's values.</param>
/// <param name="Steps">The steps that it was given.</param>
/// <param name="Status">How it ended.</param>
internal sealed record TrialResult(string Label, int Steps, TrialStatus Status)
{
    public double Mse { get; init; } = double.NaN;

    /// <summary>What trials are ranked by: the NMSE, in which all channels count alike.</summary>
    public double Nmse { get; init; } = double.NaN;

    public double RelativeL2 { get; init; } = double.NaN;

    public double Anae { get; init; } = double.NaN;

    public double Seconds { get; init; }

    /// <summary>The error, or the warnings.</summary>
    public string Message { get; init; } = "";

    /// <summary>The digest of the data, which tells whether it is still the same.</summary>
    public string Data { get; init; } = "";
}

/// <summary>A finished training, as it comes back from any rank.</summary>
internal sealed record TrialOutcome(int Trial, TrialResult Result, PackedFit? Fit);
