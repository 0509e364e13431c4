using System.Numerics;
using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>Vectorised activation functions and their derivatives.</summary>
internal static class Activations
{
    /// <summary>Replaces each value by its activation.</summary>
    public static void Apply<T>(Activation kind, in Mat<T> values)
        where T : unmanaged, IFloatingPointIeee754<T> => Run<T, ValueOnly>(kind, values, values);

    /// <summary>Replaces each value by its activation, and stores the derivative there as its slope.</summary>
    public static void Apply<T>(Activation kind, in Mat<T> values, in Mat<T> slopes)
        where T : unmanaged, IFloatingPointIeee754<T> => Run<T, WithSlope>(kind, values, slopes);

    /// <summary>Replaces each value x, none of them positive, by eˣ.</summary>
    public static void Decay(in Mat<double> values) => Lanes.Map(default(Exponential), values, values, values);

    private static void Run<T, TOutput>(Activation kind, in Mat<T> values, in Mat<T> slopes)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOutput : struct
    {
        if (kind == Activation.Silu)
            Lanes.Map(default(Silu<T, TOutput>), values, slopes, slopes);
        else if (kind == Activation.Tanh)
            Lanes.Map(default(Tanh<T, TOutput>), values, slopes, slopes);
        else
            Lanes.Map(default(Relu<T, TOutput>), values, slopes, slopes);
    }

    /// <summary>σ(−x) = 1 / (1 + eˣ).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV SigmoidOfNegative<TS, TV, T>(TV x)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Beyond ±40 it is 0 or 1 to 17 digits. Stopping there also keeps slow denormal numbers out of training.
        TV limited = TS.Clamp(x, Lanes.Constant<TS, TV, T>(-40), Lanes.Constant<TS, TV, T>(40));
        TV one = TS.Splat(T.One);
        return TS.Div(one, TS.Add(one, Lanes.Exp<TS, TV, T>(limited)));
    }

    // These two tell the JIT whether to compile the slope's store.
    private struct ValueOnly;

    private struct WithSlope;

    /// <summary>f = x · σ(x), and f' = σ + f · (1 − σ).</summary>
    private readonly struct Silu<T, TOutput> : ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Writes => typeof(TOutput) == typeof(WithSlope) ? 2 : 1;

        public static bool IsLong => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV value, ref TV slope, ref TV unused)
        {
            TV sigmoid = SigmoidOfNegative<TS, TV, T>(TS.Sub(default, value));
            value = TS.Mul(value, sigmoid);
            slope = TS.Fma(value, TS.Sub(TS.Splat(T.One), sigmoid), sigmoid);
        }
    }

    /// <summary>f = 1 − 2 · σ(−2x), and f' = 1 − f².</summary>
    private readonly struct Tanh<T, TOutput> : ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Writes => typeof(TOutput) == typeof(WithSlope) ? 2 : 1;

        public static bool IsLong => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV value, ref TV slope, ref TV unused)
        {
            TV sigmoid = SigmoidOfNegative<TS, TV, T>(TS.Add(value, value));
            value = TS.Sub(TS.Splat(T.One), TS.Add(sigmoid, sigmoid));
            slope = TS.Sub(TS.Splat(T.One), TS.Mul(value, value));
        }
    }

    /// <summary>f' = 1 where x is positive and else 0, and f = x · f'.</summary>
    private readonly struct Relu<T, TOutput> : ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Writes => typeof(TOutput) == typeof(WithSlope) ? 2 : 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV value, ref TV slope, ref TV unused)
        {
            slope = TS.WherePositive(value, TS.Splat(T.One));
            value = TS.Mul(value, slope);
        }
    }

    private readonly struct Exponential : ILaneOp<double>
    {
        public static int Writes => 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<double>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c) =>
            a = Lanes.Exp<TS, TV, double>(TS.Clamp(a, TS.Splat(-200), TS.Splat(0)));
    }
}
