namespace KoopmanNet.Data;

/// <summary>The state of a system of up to three equations, or its derivative. A smaller one leaves Z at 0.</summary>
internal readonly record struct OdeState(double X, double Y, double Z = 0)
{
    public static OdeState operator +(OdeState a, OdeState b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static OdeState operator *(double factor, OdeState a) => new(factor * a.X, factor * a.Y, factor * a.Z);
}
