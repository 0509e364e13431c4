using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Step t of Adam for each entry g of a gradient (Kingma and Ba, 2015, algorithm 1):
/// <code>
/// m ← m + (1 − β₁) (g − m)
/// v ← v + (1 − β₂) (g² + ε² − v)
/// direction = m / √v · √(1 − β₂ᵗ) / (1 − β₁ᵗ)
/// </code>
/// The paper adds ε to the root. Here ε² is under it, which also keeps v clear of the slow subnormal numbers.
/// </summary>
internal readonly struct AdamUpdate<T> : ILaneOp<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Far below the usual 1e-8, because the losses here end near 1e-10.
    private const double Epsilon = 1e-14;

    private readonly T meanRate;
    private readonly T meanSquareRate;
    private readonly T biasCorrection;

    public AdamUpdate(double beta1, double beta2, int step)
    {
        meanRate = T.CreateTruncating(1 - beta1);
        meanSquareRate = T.CreateTruncating(1 - beta2);

        // Both averages start at zero, so after t steps their weights add up to only 1 − βᵗ.
        double meanWeight = 1 - Math.Pow(beta1, step);
        double meanSquareWeight = 1 - Math.Pow(beta2, step);
        biasCorrection = T.CreateTruncating(Math.Sqrt(meanSquareWeight) / meanWeight);
    }

    public static int Writes => 3;

    /// <summary>Updates m and v, and overwrites the gradient with the direction.</summary>
    public void Apply(Span<T> gradient, Span<T> mean, Span<T> meanSquare) =>
        Lanes.Map<AdamUpdate<T>, T>(this, gradient, mean, meanSquare);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    void ILaneOp<T>.Apply<TS, TV>(ref TV gradient, ref TV mean, ref TV meanSquare)
    {
        TV square = TS.Fma(gradient, gradient, Lanes.Constant<TS, TV, T>(Epsilon * Epsilon));
        mean = TS.Fma(TS.Splat(meanRate), TS.Sub(gradient, mean), mean);
        meanSquare = TS.Fma(TS.Splat(meanSquareRate), TS.Sub(square, meanSquare), meanSquare);

        TV correctedMean = TS.Mul(mean, TS.Splat(biasCorrection));
        gradient = TS.Div(correctedMean, TS.Sqrt(meanSquare));
    }
}
