using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Keeps the Koopman layer stable after every step, which makes training a projected gradient method.</summary>
internal sealed class StableProjection<T>(Architecture shape, Packed<T> parameters)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Squarings = 30;

    private readonly Mat<T> d = parameters.Matrices[^1];
    private readonly Mat<double> k = new(shape.Latent, shape.Latent),
        even = new(shape.Latent, shape.Latent),
        odd = new(shape.Latent, shape.Latent);

    /// <summary>The offset stays zero: with an eigenvalue at 1 it would be a drift without bound.</summary>
    public void HoldOffset(Packed<T> gradient) => gradient.Matrices[^1].Row(shape.Latent).Clear();

    public void Apply()
    {
        HoldOffset(parameters);
        for (int i = 0; i < k.Rows; i++)
        {
            for (int j = 0; j < k.Cols; j++)
                k[j, i] = (double.CreateTruncating(d[i, j]) / shape.Horizon) + (i == j ? 1 : 0);
        }
        if (!k.IsFinite() || SomePowerContracts() || Stabiliser.Project(k) is not { } stable)
            return;
        for (int i = 0; i < k.Rows; i++)
        {
            for (int j = 0; j < k.Cols; j++)
                d[i, j] = T.CreateTruncating((stable[j, i] - (i == j ? 1 : 0)) * shape.Horizon);
        }
    }

    /// <summary>A proof of stability that costs far less than the eigenvalues.</summary>
    private bool SomePowerContracts()
    {
        var power = k;
        for (int i = 0; i < Squarings && power.Norm() is >= 1 and < 1e100; i++)
        {
            var square = i % 2 == 0 ? even : odd;
            Blas.Multiply(power, power, square);
            power = square;
        }
        return power.Norm() < 1;
    }
}
