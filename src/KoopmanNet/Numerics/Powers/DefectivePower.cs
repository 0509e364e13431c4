namespace KoopmanNet.Numerics;

/// <summary>
/// Kˢ without eigenvectors, for a K that is defective or nearly so. With s = n + f, where n is whole and 0 ≤ f &lt; 1,
/// it is K^f · Kⁿ. A negative n takes powers of the Drazin inverse.
/// </summary>
internal sealed class DefectivePower
{
    private readonly RepeatedSquares forward;
    private readonly Lazy<RepeatedSquares> backward;
    private readonly Lazy<FractionalPower> fractional;

    /// <param name="k">The matrix.</param>
    /// <param name="zeroBelow">The modulus up to which an eigenvalue counts as zero.</param>
    public DefectivePower(Mat<double> k, double zeroBelow)
    {
        var invertible = new Lazy<InvertiblePart>(() => InvertiblePart.Of(k, zeroBelow));
        forward = new(k);
        backward = new(() => new(invertible.Value.DrazinInverse()));
        fractional = new(() => new(invertible.Value));
    }

    /// <summary>y ← Kˢ · y.</summary>
    public void Apply(double s, Span<double> y)
    {
        double whole = Math.Floor(s);
        if (whole > 0)
            forward.Apply(whole, y);
        else if (whole < 0)
            backward.Value.Apply(-whole, y);
        if (s != whole)
            fractional.Value.Apply(s - whole, y);
    }
}
