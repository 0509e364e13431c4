using System.Numerics;
using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>Vectorised activation functions and their derivatives.</summary>
internal static class Activations
{
    /// <summary>Replaces each value by its activation.</summary>
    public static void Apply<T>(Activation kind, in Mat<T> values)
        where T : unmanaged, IFloatingPointIeee754<T> => Run<T, ValueOnly>(kind, values, values);

    /// <summary>Replaces each value by its activation, and stores the derivative there in <paramref name="slopes"/>.</summary>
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

    // Beyond ±40 the sigmoid is 0 or 1 to 17 digits; stopping there also keeps slow denormal numbers out of training.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TV SigmoidOfNegative<TS, TV, T>(TV x)
        where TS : ISimd<TV, T>
        where TV : struct
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        TV limited = TS.Clamp(x, Lanes.Constant<TS, TV, T>(-40), Lanes.Constant<TS, TV, T>(40));
        return TS.Div(TS.Splat(T.One), TS.Add(TS.Splat(T.One), Lanes.Exp<TS, TV, T>(limited)));
    }

    private struct ValueOnly;

    private struct WithSlope;

    private readonly struct Silu<T, TOutput> : ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Writes => typeof(TOutput) == typeof(WithSlope) ? 2 : 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c)
        {
            TV s = SigmoidOfNegative<TS, TV, T>(TS.Sub(default, a));
            a = TS.Mul(a, s);
            b = TS.Fma(a, TS.Sub(TS.Splat(T.One), s), s);
        }
    }

    private readonly struct Tanh<T, TOutput> : ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Writes => typeof(TOutput) == typeof(WithSlope) ? 2 : 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c)
        {
            TV s = SigmoidOfNegative<TS, TV, T>(TS.Add(a, a));
            a = TS.Sub(TS.Splat(T.One), TS.Add(s, s));
            b = TS.Sub(TS.Splat(T.One), TS.Mul(a, a));
        }
    }

    private readonly struct Relu<T, TOutput> : ILaneOp<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Writes => typeof(TOutput) == typeof(WithSlope) ? 2 : 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c)
        {
            b = TS.WherePositive(a, TS.Splat(T.One));
            a = TS.Mul(a, b);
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
