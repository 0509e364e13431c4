using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The operations that the kernels need from a vector of <typeparamref name="T"/>, which is float or double. The base
/// library keeps its own such interface internal, hence one forwarding struct for each width. The JIT compiles a
/// kernel once for each, and removes the type tests. In the kernels, TS is that struct and TV is its vector.
/// </summary>
internal interface ISimd<TV, T>
    where TV : struct
{
    static abstract int Count { get; }

    static abstract TV Load(ref T source, nint index);

    static abstract void Store(TV value, ref T target, nint index);

    /// <summary>The value in every lane.</summary>
    static abstract TV Splat(T value);

    static abstract TV Add(TV a, TV b);

    static abstract TV Sub(TV a, TV b);

    static abstract TV Mul(TV a, TV b);

    static abstract TV Div(TV a, TV b);

    /// <summary>a · b + c, fused where the processor can.</summary>
    static abstract TV Fma(TV a, TV b, TV c);

    static abstract TV Sqrt(TV a);

    /// <summary>Limits a to a range. What it does to NaN depends on the processor.</summary>
    static abstract TV Clamp(TV a, TV low, TV high);

    /// <summary>b where a is positive, else zero.</summary>
    static abstract TV WherePositive(TV a, TV b);

    /// <summary>Shifts the low bits of the mantissa into the exponent.</summary>
    static abstract TV MantissaToExponent(TV a);

    static abstract T Sum(TV a);
}

internal readonly struct Simd512<T> : ISimd<Vector512<T>, T>
    where T : unmanaged
{
    public static int Count => Vector512<T>.Count;

    public static Vector512<T> Load(ref T source, nint index) => Vector512.LoadUnsafe(ref source, (nuint)index);

    public static void Store(Vector512<T> value, ref T target, nint index) =>
        value.StoreUnsafe(ref target, (nuint)index);

    public static Vector512<T> Splat(T value) => Vector512.Create(value);

    public static Vector512<T> Add(Vector512<T> a, Vector512<T> b) => a + b;

    public static Vector512<T> Sub(Vector512<T> a, Vector512<T> b) => a - b;

    public static Vector512<T> Mul(Vector512<T> a, Vector512<T> b) => a * b;

    public static Vector512<T> Div(Vector512<T> a, Vector512<T> b) => a / b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Fma(Vector512<T> a, Vector512<T> b, Vector512<T> c) =>
        typeof(T) == typeof(float)
            ? Vector512.MultiplyAddEstimate(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
            : Vector512.MultiplyAddEstimate(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    public static Vector512<T> Sqrt(Vector512<T> a) => Vector512.Sqrt(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Clamp(Vector512<T> a, Vector512<T> low, Vector512<T> high) =>
        Vector512.MinNative(high, Vector512.MaxNative(low, a));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> WherePositive(Vector512<T> a, Vector512<T> b) =>
        Vector512.GreaterThan(a, Vector512<T>.Zero) & b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> MantissaToExponent(Vector512<T> a) =>
        typeof(T) == typeof(float) ? (a.AsInt32() << 23).As<int, T>() : (a.AsInt64() << 52).As<long, T>();

    public static T Sum(Vector512<T> a) => Vector512.Sum(a);
}

internal readonly struct Simd256<T> : ISimd<Vector256<T>, T>
    where T : unmanaged
{
    public static int Count => Vector256<T>.Count;

    public static Vector256<T> Load(ref T source, nint index) => Vector256.LoadUnsafe(ref source, (nuint)index);

    public static void Store(Vector256<T> value, ref T target, nint index) =>
        value.StoreUnsafe(ref target, (nuint)index);

    public static Vector256<T> Splat(T value) => Vector256.Create(value);

    public static Vector256<T> Add(Vector256<T> a, Vector256<T> b) => a + b;

    public static Vector256<T> Sub(Vector256<T> a, Vector256<T> b) => a - b;

    public static Vector256<T> Mul(Vector256<T> a, Vector256<T> b) => a * b;

    public static Vector256<T> Div(Vector256<T> a, Vector256<T> b) => a / b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Fma(Vector256<T> a, Vector256<T> b, Vector256<T> c) =>
        typeof(T) == typeof(float)
            ? Vector256.MultiplyAddEstimate(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
            : Vector256.MultiplyAddEstimate(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    public static Vector256<T> Sqrt(Vector256<T> a) => Vector256.Sqrt(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Clamp(Vector256<T> a, Vector256<T> low, Vector256<T> high) =>
        Vector256.MinNative(high, Vector256.MaxNative(low, a));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> WherePositive(Vector256<T> a, Vector256<T> b) =>
        Vector256.GreaterThan(a, Vector256<T>.Zero) & b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> MantissaToExponent(Vector256<T> a) =>
        typeof(T) == typeof(float) ? (a.AsInt32() << 23).As<int, T>() : (a.AsInt64() << 52).As<long, T>();

    public static T Sum(Vector256<T> a) => Vector256.Sum(a);
}

internal readonly struct Simd128<T> : ISimd<Vector128<T>, T>
    where T : unmanaged
{
    public static int Count => Vector128<T>.Count;

    public static Vector128<T> Load(ref T source, nint index) => Vector128.LoadUnsafe(ref source, (nuint)index);

    public static void Store(Vector128<T> value, ref T target, nint index) =>
        value.StoreUnsafe(ref target, (nuint)index);

    public static Vector128<T> Splat(T value) => Vector128.Create(value);

    public static Vector128<T> Add(Vector128<T> a, Vector128<T> b) => a + b;

    public static Vector128<T> Sub(Vector128<T> a, Vector128<T> b) => a - b;

    public static Vector128<T> Mul(Vector128<T> a, Vector128<T> b) => a * b;

    public static Vector128<T> Div(Vector128<T> a, Vector128<T> b) => a / b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> Fma(Vector128<T> a, Vector128<T> b, Vector128<T> c) =>
        typeof(T) == typeof(float)
            ? Vector128.MultiplyAddEstimate(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
            : Vector128.MultiplyAddEstimate(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    public static Vector128<T> Sqrt(Vector128<T> a) => Vector128.Sqrt(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> Clamp(Vector128<T> a, Vector128<T> low, Vector128<T> high) =>
        Vector128.MinNative(high, Vector128.MaxNative(low, a));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> WherePositive(Vector128<T> a, Vector128<T> b) =>
        Vector128.GreaterThan(a, Vector128<T>.Zero) & b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<T> MantissaToExponent(Vector128<T> a) =>
        typeof(T) == typeof(float) ? (a.AsInt32() << 23).As<int, T>() : (a.AsInt64() << 52).As<long, T>();

    public static T Sum(Vector128<T> a) => Vector128.Sum(a);
}

/// <summary>One lane, for what is left over at the end of a row.</summary>
internal readonly struct Simd1<T> : ISimd<T, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public static int Count => 1;

    public static T Load(ref T source, nint index) => Unsafe.Add(ref source, index);

    public static void Store(T value, ref T target, nint index) => Unsafe.Add(ref target, index) = value;

    public static T Splat(T value) => value;

    public static T Add(T a, T b) => a + b;

    public static T Sub(T a, T b) => a - b;

    public static T Mul(T a, T b) => a * b;

    public static T Div(T a, T b) => a / b;

    public static T Fma(T a, T b, T c) => T.MultiplyAddEstimate(a, b, c);

    public static T Sqrt(T a) => T.Sqrt(a);

    public static T Clamp(T a, T low, T high)
    {
        if (a < low)
            return low;
        return a > high ? high : a;
    }

    public static T WherePositive(T a, T b) => a > T.Zero ? b : T.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T MantissaToExponent(T a) =>
        typeof(T) == typeof(float)
            ? Unsafe.BitCast<int, T>(Unsafe.BitCast<T, int>(a) << 23)
            : Unsafe.BitCast<long, T>(Unsafe.BitCast<T, long>(a) << 52);

    public static T Sum(T a) => a;
}
