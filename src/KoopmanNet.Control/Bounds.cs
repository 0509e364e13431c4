namespace KoopmanNet.Control;

/// <summary>The lowest and the highest value that is allowed. Either may be infinite.</summary>
internal readonly record struct Bounds(double Lower, double Upper)
{
    public static Bounds None => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsNone => this == None;

    /// <summary>The allowed value that is nearest.</summary>
    public double Clamp(double value) => Math.Clamp(value, Lower, Upper);

    /// <summary>How far a value lies above the bounds. It is negative below them, and zero within.</summary>
    public double Excess(double value) => value - Clamp(value);

    /// <summary>The bounds on a change, from this value.</summary>
    public Bounds From(double value) => new(Lower - value, Upper - value);
}
