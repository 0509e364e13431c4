using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KoopmanNet.Numerics;

/// <summary>A plane rotation, which takes (x, y) to (cos · x + sin · y, cos · y − sin · x).</summary>
/// <param name="Cos">The cosine of its angle.</param>
/// <param name="Sin">The sine of its angle.</param>
/// <param name="Length">The length of the vector that it was made to put on the first axis.</param>
internal readonly record struct Givens(double Cos, double Sin, double Length)
{
    /// <summary>The rotation that takes (x, y) to (length, 0).</summary>
    public static Givens Of(double x, double y)
    {
        double length = double.Hypot(x, y);
        return length > 0 ? new(x / length, y / length, length) : new(1, 0, 0);
    }

    /// <summary>Rotates one pair of numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(ref double x, ref double y)
    {
        double oldX = x;
        double oldY = y;
        x = (Cos * oldX) + (Sin * oldY);
        y = (Cos * oldY) - (Sin * oldX);
    }

    /// <summary>Rotates each pair (x[i], y[i]).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<double> x, Span<double> y)
    {
        double cos = Cos;
        double sin = Sin;
        var xVectors = MemoryMarshal.Cast<double, Vector<double>>(x);
        var yVectors = MemoryMarshal.Cast<double, Vector<double>>(y);
        for (int i = 0; i < xVectors.Length; i++)
        {
            var oldX = xVectors[i];
            var oldY = yVectors[i];
            xVectors[i] = (cos * oldX) + (sin * oldY);
            yVectors[i] = (cos * oldY) - (sin * oldX);
        }
        for (int i = xVectors.Length * Vector<double>.Count; i < x.Length; i++)
            Apply(ref x[i], ref y[i]);
    }
}
