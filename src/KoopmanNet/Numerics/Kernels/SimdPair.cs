using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>Two vectors that act as one of twice the width.</summary>
internal readonly struct Pair<TV>(TV first, TV second)
    where TV : struct
{
    public readonly TV First = first;
    public readonly TV Second = second;
}

/// <summary>
/// Does each operation on two vectors in turn. In a long formula each operation waits for the one before it, and the
/// second vector fills those waits.
/// </summary>
internal readonly struct SimdPair<TS, TV, T> : ISimd<Pair<TV>, T>
    where TS : ISimd<TV, T>
    where TV : struct
{
    public static int Count => 2 * TS.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Load(ref T source, nint index) =>
        new(TS.Load(ref source, index), TS.Load(ref source, index + TS.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Pair<TV> value, ref T target, nint index)
    {
        TS.Store(value.First, ref target, index);
        TS.Store(value.Second, ref target, index + TS.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Splat(T value)
    {
        TV both = TS.Splat(value);
        return new(both, both);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Add(Pair<TV> a, Pair<TV> b) => new(TS.Add(a.First, b.First), TS.Add(a.Second, b.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Sub(Pair<TV> a, Pair<TV> b) => new(TS.Sub(a.First, b.First), TS.Sub(a.Second, b.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Mul(Pair<TV> a, Pair<TV> b) => new(TS.Mul(a.First, b.First), TS.Mul(a.Second, b.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Div(Pair<TV> a, Pair<TV> b) => new(TS.Div(a.First, b.First), TS.Div(a.Second, b.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Fma(Pair<TV> a, Pair<TV> b, Pair<TV> c) =>
        new(TS.Fma(a.First, b.First, c.First), TS.Fma(a.Second, b.Second, c.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Sqrt(Pair<TV> a) => new(TS.Sqrt(a.First), TS.Sqrt(a.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> Clamp(Pair<TV> a, Pair<TV> low, Pair<TV> high) =>
        new(TS.Clamp(a.First, low.First, high.First), TS.Clamp(a.Second, low.Second, high.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> WherePositive(Pair<TV> a, Pair<TV> b) =>
        new(TS.WherePositive(a.First, b.First), TS.WherePositive(a.Second, b.Second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<TV> MantissaToExponent(Pair<TV> a) =>
        new(TS.MantissaToExponent(a.First), TS.MantissaToExponent(a.Second));

    public static T Sum(Pair<TV> a) => TS.Sum(TS.Add(a.First, a.Second));
}
