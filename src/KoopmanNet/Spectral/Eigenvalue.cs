using System.Numerics;

namespace KoopmanNet;

/// <summary>An eigenvalue of K.</summary>
public sealed class Eigenvalue
{
    private readonly double dt;

    internal Eigenvalue(Complex value, double dt) => (Value, this.dt) = (value, dt);

    /// <summary>λ, the factor of one step.</summary>
    public Complex Value { get; }

    /// <summary>|λ|. A mode grows where this is above 1.</summary>
    public double Modulus => Value.Magnitude;

    /// <summary>ln |λ| / dt, which is −∞ for a zero eigenvalue.</summary>
    public double GrowthRate => Math.Log(Modulus) / dt;

    /// <summary>arg λ / (2π · dt), in cycles for each unit of the index.</summary>
    public double Frequency => Value.Phase / (Math.Tau * dt);

    /// <summary>The continuous eigenvalue ω = ln λ / dt.</summary>
    public Complex Continuous => new(GrowthRate, Value.Phase / dt);

    /// <inheritdoc/>
    public override string ToString() => Value.ToString(System.Globalization.CultureInfo.CurrentCulture);
}
