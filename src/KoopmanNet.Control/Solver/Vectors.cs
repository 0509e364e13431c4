using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KoopmanNet.Control.Solver;

/// <summary>
/// Arithmetic on spans. A plan has some tens of numbers, and on so few these are quicker than TensorPrimitives.
/// </summary>
internal static class Vectors
{
    /// <summary>The sum of products over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        b = b[..a.Length];
        var left = MemoryMarshal.Cast<double, Vector<double>>(a);
        var right = MemoryMarshal.Cast<double, Vector<double>>(b);
        var sums = Vector<double>.Zero;
        for (int i = 0; i < left.Length; i++)
            sums = Vector.MultiplyAddEstimate(left[i], right[i], sums);
        double sum = Vector.Sum(sums);
        for (int i = left.Length * Vector<double>.Count; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>target += factor · x.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> x)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        var terms = MemoryMarshal.Cast<double, Vector<double>>(x[..target.Length]);
        for (int i = 0; i < targets.Length; i++)
            targets[i] += factor * terms[i];
        for (int i = targets.Length * Vector<double>.Count; i < target.Length; i++)
            target[i] += factor * x[i];
    }

    public static bool AreFinite(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
                return false;
        }
        return true;
    }
}
