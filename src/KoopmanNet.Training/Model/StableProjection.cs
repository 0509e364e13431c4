using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Keeps K stable after every step, which makes training a projected gradient method.</summary>
internal sealed class StableProjection<T>(Architecture shape, Packed<T> parameters)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostSquarings = 30;

    private readonly Mat<T> d = parameters.Matrices[shape.Transition];
    private readonly Mat<double> k = new(shape.Latent, shape.Latent);

    // Successive squares of K alternate between these.
    private readonly Mat<double>[] squares = [new(shape.Latent, shape.Latent), new(shape.Latent, shape.Latent)];

    /// <summary>The offset stays zero: with an eigenvalue at 1 it would be a drift without bound.</summary>
    public void HoldOffset(Packed<T> values) => values.Matrices[shape.Transition].Row(shape.Latent).Clear();

    public void Apply()
    {
        HoldOffset(parameters);
        for (int i = 0; i < k.Rows; i++)
        {
            for (int j = 0; j < k.Cols; j++)
                k[j, i] = (double.CreateTruncating(d[i, j]) / shape.TimeScales[j]) + (i == j ? 1 : 0);
        }
        if (!k.IsFinite() || SomePowerContracts())
            return;
        if (Stabiliser.Project(k) is not { } stable)
            return;
        for (int i = 0; i < k.Rows; i++)
        {
            for (int j = 0; j < k.Cols; j++)
                d[i, j] = T.CreateTruncating((stable[j, i] - (i == j ? 1 : 0)) * shape.TimeScales[j]);
        }
    }

    /// <summary>‖Kⁿ‖ &lt; 1 for some n proves that K is stable, and costs far less than the eigenvalues.</summary>
    private bool SomePowerContracts()
    {
        var power = k;
        for (int i = 0; i < MostSquarings && power.Norm() is >= 1 and < 1e100; i++)
        {
            var square = squares[i % 2];
            Blas.Multiply(power, power, square);
            power = square;
        }
        return power.Norm() < 1;
    }
}
