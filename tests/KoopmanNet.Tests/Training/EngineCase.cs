using System.Numerics;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Training;

// libtorch's thread count and its count of live tensors belong to the whole process.
[CollectionDefinition(nameof(UsesLibTorch), DisableParallelization = true)]
public sealed class UsesLibTorch;

/// <summary>A random autoencoder with random weights, and a batch of random data for it.</summary>
internal sealed record EngineCase<T>(Architecture Shape, Packed<T> Parameters, Batch<T> Batch, TrainingOptions Options)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Ragged widths and one to three layers. The seed's digits pick the form, so that 48 seeds cover every
    /// combination of no inputs or an input effect, an activation, feedthrough, and the prediction loss alone.
    /// </summary>
    public static EngineCase<T> Random(int seed, int? windows = null)
    {
        var random = new Rng(seed, -1);
        var shape = RandomShape(seed, ref random);
        bool predictionOnly = seed / 24 % 2 == 1;
        var options = new TrainingOptions
        {
            BatchSize = windows ?? (1 + random.Below(150)),
            HorizonSamples = random.Below(3) == 0 ? shape.Horizon : 1 + random.Below(9),
            ReconstructionWeight = predictionOnly ? 0 : random.Uniform(0.1, 2),
            LinearityWeight = predictionOnly ? 0 : random.Uniform(0.1, 2),
            PredictionWeight = random.Uniform(0.1, 2),
        };

        var parameters = new Packed<T>(shape.Shapes);
        foreach (var matrix in parameters.Matrices)
            Normal(matrix.Rows, matrix.Cols, 1 / Math.Sqrt(matrix.Rows)).CopyTo(matrix);

        const int Rows = 100;
        var table = new WindowTable<T>(
            Normal(Rows, shape.Encoder.Inputs, 1),
            Normal(Rows, shape.Decoder.Outputs, 1),
            Normal(Rows, shape.Inputs, 1),
            [.. Enumerable.Range(0, Rows - shape.Horizon)],
            shape.Horizon
        );
        var batch = new Batch<T>(table, options.BatchSize, options.HorizonSamples);
        batch.Draw(new Rng(seed));
        return new(shape, parameters, batch, options);

        Mat<T> Normal(int rows, int cols, double deviation) =>
            Mat.Build(rows, cols, (_, _) => deviation * random.Normal()).As<T>();
    }

    /// <summary>Requires that two matrices differ by no more than a share of the expected one's norm.</summary>
    public static void RequireClose(Mat<T> expected, Mat<T> actual, double tolerance)
    {
        var wanted = expected.As<double>();
        Assert.InRange(actual.As<double>().Minus(wanted).Norm(), 0, tolerance * wanted.Norm());
    }

    private static Architecture RandomShape(int seed, ref Rng random)
    {
        bool hasInputs = seed % 4 > 0;
        int horizon = 1 + random.Below(seed % 8 == 4 ? 90 : 30);
        int latent = 1 + random.Below(18);
        int[] hidden = new int[1 + random.Below(3)];
        for (int i = 0; i < hidden.Length; i++)
            hidden[i] = 1 + random.Below(40);
        double[] timeScales = new double[latent];
        for (int i = 0; i < latent; i++)
            timeScales[i] = horizon * random.Uniform(1, 2);

        return new(
            features: 1 + random.Below(12),
            targets: 1 + random.Below(7),
            inputs: hasInputs ? 1 + random.Below(3) : 0,
            latent,
            hidden,
            (Activation)(seed / 4 % 3),
            horizon,
            hasInputs ? (InputEffect)((seed % 4) - 1) : InputEffect.Linear,
            feedthrough: hasInputs && seed / 12 % 2 == 1,
            timeScales
        );
    }
}
