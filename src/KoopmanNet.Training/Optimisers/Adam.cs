using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Adam (Kingma and Ba, 2015). The training loop adds the decoupled weight decay that makes it AdamW.</summary>
internal sealed class Adam<T>(int length) : IOptimiser<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Packed<T> State { get; } = new([(1, length), (1, length)]);

    public void Precondition(Packed<T> gradient, int step) =>
        Lanes.Map<AdamRule<T>, T>(
            new(0.9, 0.999, step),
            gradient.Values,
            State.Matrices[0].Row(0),
            State.Matrices[1].Row(0)
        );
}

/// <summary>Takes (gradient, mean, mean square) to (direction, mean, mean square).</summary>
internal readonly struct AdamRule<T>(double beta1, double beta2, int step) : ILaneOp<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Far below the usual 1e-8, because the losses here end near 1e-10.
    private const double Epsilon = 1e-14;

    private readonly T rate1 = T.CreateTruncating(1 - beta1),
        rate2 = T.CreateTruncating(1 - beta2);
    private readonly T correction = T.CreateTruncating(
        Math.Sqrt(1 - Math.Pow(beta2, step)) / (1 - Math.Pow(beta1, step))
    );

    public static int Writes => 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    void ILaneOp<T>.Apply<TS, TV>(ref TV a, ref TV b, ref TV c)
    {
        // Epsilon² under the root also keeps the mean square clear of the slow denormal numbers.
        b = TS.Fma(TS.Splat(rate1), TS.Sub(a, b), b);
        c = TS.Fma(TS.Splat(rate2), TS.Sub(TS.Fma(a, a, Lanes.Constant<TS, TV, T>(Epsilon * Epsilon)), c), c);
        a = TS.Div(TS.Mul(b, TS.Splat(correction)), TS.Sqrt(c));
    }
}
