using System.Numerics;

namespace KoopmanNet;

/// <summary>An eigenvalue of K.</summary>
public sealed class Eigenvalue
{
    private readonly double dt;
    private readonly Func<(Interval Modulus, Interval Phase)>? intervals;

    internal Eigenvalue(Complex value, double dt, Func<(Interval Modulus, Interval Phase)>? intervals) =>
        (Value, this.dt, this.intervals) = (value, dt, intervals);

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

    /// <summary>The interval of <see cref="Modulus"/>, or null for a model without <see cref="Bagging"/>.</summary>
    public Interval? ModulusInterval => intervals?.Invoke().Modulus;

    /// <summary>The interval of <see cref="GrowthRate"/>, or null for a model without <see cref="Bagging"/>.</summary>
    public Interval? GrowthRateInterval =>
        ModulusInterval is var (lower, upper) ? new(Math.Log(lower) / dt, Math.Log(upper) / dt) : null;

    /// <summary>The interval of <see cref="Frequency"/>, or null for a model without <see cref="Bagging"/>.</summary>
    public Interval? FrequencyInterval =>
        intervals?.Invoke().Phase is var (lower, upper) ? new(lower / (Math.Tau * dt), upper / (Math.Tau * dt)) : null;

    /// <inheritdoc/>
    public override string ToString() => Value.ToString(System.Globalization.CultureInfo.CurrentCulture);
}
