using System.Globalization;
using System.Numerics;

namespace KoopmanNet;

/// <summary>An eigenvalue of K.</summary>
public sealed class Eigenvalue
{
    private readonly double dt;
    private readonly Func<(Interval Modulus, Interval Phase)>? intervals;

    internal Eigenvalue(Complex value, double dt, Func<(Interval Modulus, Interval Phase)>? intervals)
    {
        Value = value;
        this.dt = dt;
        this.intervals = intervals;
    }

    /// <summary>λ, the factor of one step.</summary>
    public Complex Value { get; }

    /// <summary>|λ|. A mode grows where this is above 1.</summary>
    public double Modulus => Value.Magnitude;

    /// <summary>ln |λ| / dt, which is −∞ for a zero eigenvalue.</summary>
    public double GrowthRate => GrowthRateOf(Modulus);

    /// <summary>arg λ / (2π · dt), in cycles for each unit of the index.</summary>
    public double Frequency => FrequencyOf(Value.Phase);

    /// <summary>The continuous eigenvalue ω = ln λ / dt.</summary>
    public Complex Continuous => new(GrowthRate, Value.Phase / dt);

    /// <summary>The interval of <see cref="Modulus"/>, or null for a model without <see cref="Bagging"/>.</summary>
    public Interval? ModulusInterval => intervals?.Invoke().Modulus;

    /// <summary>The interval of <see cref="GrowthRate"/>, or null for a model without <see cref="Bagging"/>.</summary>
    public Interval? GrowthRateInterval =>
        ModulusInterval is var (lower, upper) ? new(GrowthRateOf(lower), GrowthRateOf(upper)) : null;

    /// <summary>The interval of <see cref="Frequency"/>, or null for a model without <see cref="Bagging"/>.</summary>
    public Interval? FrequencyInterval =>
        intervals?.Invoke().Phase is var (lower, upper) ? new(FrequencyOf(lower), FrequencyOf(upper)) : null;

    /// <inheritdoc/>
    public override string ToString() => Value.ToString(CultureInfo.CurrentCulture);

    private double GrowthRateOf(double modulus) => Math.Log(modulus) / dt;

    private double FrequencyOf(double phase) => phase / (Math.Tau * dt);
}
