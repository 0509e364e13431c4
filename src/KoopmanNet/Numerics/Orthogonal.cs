using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KoopmanNet.Numerics;

/// <summary>The reflections and rotations that the decompositions are made of. They run along rows, where vectors are at hand.</summary>
internal static class Orthogonal
{
    /// <summary>Turns x into the v, with v[0] = 1, for which I − τ · v · vᵀ takes x to (head, 0, …).</summary>
    public static (double Tau, double Head) Reflector(Span<double> x)
    {
        double first = x[0],
            rest = Blas.Dot<double>(x[1..], x[1..]),
            head = -Math.CopySign(Math.Sqrt((first * first) + rest), first);
        x[0] = 1;
        if (rest < 1e-280)
            return (0, first);
        Blas.Scale(x[1..], x[1..], 1 / (first - head));
        return ((head - first) / head, head);
    }

    /// <summary>A = (I − τ · v · vᵀ) · A, for a row v.</summary>
    public static void ReflectColumns(Mat<double> a, Mat<double> v, double tau)
    {
        using var scratch = Scratch.Open();
        var along = scratch.Take(1, a.Cols);
        Blas.Multiply(v, a, along);
        for (int i = 0; i < a.Rows; i++)
            Blas.Combine(a.Row(i), 1, a.Row(i), -tau * v[0, i], along.Row(0));
    }

    /// <summary>A = A · (I − τ · v · vᵀ).</summary>
    public static void ReflectRows(Mat<double> a, ReadOnlySpan<double> v, double tau)
    {
        for (int i = 0; i < a.Rows; i++)
            Blas.Combine(a.Row(i), 1, a.Row(i), -tau * Blas.Dot(a.Row(i), v), v);
    }

    /// <summary>(x, y) = (c · x + s · y, c · y − s · x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Span<double> x, Span<double> y, double c, double s)
    {
        Span<Vector<double>> xs = MemoryMarshal.Cast<double, Vector<double>>(x),
            ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        for (int i = 0; i < xs.Length; i++)
            (xs[i], ys[i]) = ((c * xs[i]) + (s * ys[i]), (c * ys[i]) - (s * xs[i]));
        for (int i = xs.Length * Vector<double>.Count; i < x.Length; i++)
            (x[i], y[i]) = ((c * x[i]) + (s * y[i]), (c * y[i]) - (s * x[i]));
    }

    /// <summary>The rotation that takes (x, y) to (length, 0).</summary>
    public static (double C, double S, double Length) Givens(double x, double y) =>
        double.Hypot(x, y) is var length and > 0 ? (x / length, y / length, length) : (1, 0, 0);
}
