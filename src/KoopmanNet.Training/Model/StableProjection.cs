using System.Numerics;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Keeps K's eigenvalues within a circle after every step, which makes training a projected gradient method.
/// </summary>
/// <param name="shape">The autoencoder.</param>
/// <param name="parameters">Its parameters.</param>
/// <param name="radius">The largest modulus.</param>
/// <param name="levels">
/// How many leading coordinates are the levels of integrators. Nothing reads them, so K is block triangular, and they
/// keep their eigenvalue of 1.
/// </param>
internal sealed class StableProjection<T>(Architecture shape, Packed<T> parameters, double radius = 1, int levels = 0)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostSquarings = 30;

    // What is trained is D, with K[j, i] = δᵢⱼ + D[i, j] / timeScales[j].
    private readonly Mat<T> d = parameters
        .Matrices[shape.Transition]
        .Block(levels, shape.Latent - levels, levels, shape.Latent - levels);

    // K over the radius, so that the circle is the unit one.
    private readonly Mat<double> k = Square(shape.Latent - levels);

    // Successive squares of it alternate between these.
    private readonly Mat<double>[] squares = [Square(shape.Latent - levels), Square(shape.Latent - levels)];

    public void Apply()
    {
        var timeScales = shape.TimeScales.AsSpan(levels);
        for (int i = 0; i < k.Rows; i++)
        {
            for (int j = 0; j < k.Cols; j++)
            {
                double change = double.CreateTruncating(d[i, j]) / timeScales[j];
                k[j, i] = (change + Delta(i, j)) / radius;
            }
        }
        if (!k.IsFinite() || SomePowerContracts())
            return;
        if (Stabiliser.Project(k) is not { } stable)
            return;
        for (int i = 0; i < k.Rows; i++)
        {
            for (int j = 0; j < k.Cols; j++)
            {
                double change = (radius * stable[j, i]) - Delta(i, j);
                d[i, j] = T.CreateTruncating(change * timeScales[j]);
            }
        }
    }

    private static double Delta(int i, int j) => i == j ? 1 : 0;

    private static Mat<double> Square(int side) => new(side, side);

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
