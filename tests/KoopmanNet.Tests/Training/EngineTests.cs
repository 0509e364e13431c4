using System.Numerics;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Training;

// libtorch's thread count and its count of live tensors belong to the whole process.
[CollectionDefinition(nameof(UsesLibTorch), DisableParallelization = true)]
public sealed class UsesLibTorch;

[Collection(nameof(UsesLibTorch))]
public sealed class EngineTests
{
    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 24)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Fused_losses_and_gradients_equal_autograds(int seed)
    {
        // Sums of some thousand rounded terms, in two different orders.
        RequireAgreement<double>(seed, 1e-12);
        RequireAgreement<float>(seed, 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(4)]
    public void The_gradient_is_the_slope_of_the_weighted_loss(int seed)
    {
        var (shape, parameters, batch, options) = RandomCase<double>(seed);
        using var engine = new FusedEngine<double>(shape, parameters, options);
        engine.Evaluate(batch);
        double[] gradient = engine.Gradient.Values.ToArray();
        var random = new Rng(seed);
        for (int trial = 0; trial < 30; trial++)
        {
            const double Step = 1e-6;
            int i = random.Below(gradient.Length);
            Assert.Equal((Loss(i, Step) - Loss(i, -Step)) / (2 * Step), gradient[i], 1e-7 * gradient.Max(Math.Abs));
        }

        double Loss(int i, double change)
        {
            parameters.Values[i] += change;
            var losses = engine.Evaluate(batch);
            parameters.Values[i] -= change;
            return (losses.Reconstruction * options.ReconstructionWeight)
                + (losses.Linearity * options.LinearityWeight)
                + (losses.Prediction * options.PredictionWeight);
        }
    }

    [Fact]
    public void The_fused_gradient_has_the_same_bits_on_any_number_of_threads()
    {
        var (shape, parameters, batch, options) = RandomCase<float>(3, windows: 1100);
        Assert.Equal(Gradient(1), Gradient(2));
        Assert.Equal(Gradient(1), Gradient(5));

        float[] Gradient(int threads)
        {
            using var engine = new FusedEngine<float>(shape, parameters, options with { Threads = threads });
            engine.Evaluate(batch);
            return engine.Gradient.Values.ToArray();
        }
    }

    [Fact]
    public void A_fused_step_with_its_optimiser_allocates_nothing()
    {
        var (shape, parameters, batch, options) = RandomCase<float>(1);
        using var engine = new FusedEngine<float>(shape, parameters, options);
        var optimiser = new Soap<float>(shape.Shapes);
        long before = 0;
        for (int step = 1; step <= 60; step++)
        {
            before = step == 20 ? GC.GetAllocatedBytesForCurrentThread() : before;
            batch.Draw(new Rng(0, step));
            engine.Evaluate(batch);
            optimiser.Precondition(engine.Gradient, step);
        }
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private static void RequireAgreement<T>(int seed, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        LibTorch.Load();
        var (shape, parameters, batch, options) = RandomCase<T>(seed);
        using var fused = new FusedEngine<T>(shape, parameters, options);
        using var torch = new TorchEngine<T>(shape, parameters, options);
        // The second round shows that the modules see a change to the buffer, and that no gradient is left over.
        for (int round = 0; round < 2; round++)
        {
            Losses expected = torch.Evaluate(batch),
                actual = fused.Evaluate(batch);
            Assert.Equal(1, actual.Reconstruction / expected.Reconstruction, tolerance);
            Assert.Equal(1, actual.Linearity / expected.Linearity, tolerance);
            Assert.Equal(1, actual.Prediction / expected.Prediction, tolerance);
            foreach (var (wanted, found) in torch.Gradient.Matrices.Zip(fused.Gradient.Matrices))
                Assert.InRange(
                    found.As<double>().Minus(wanted.As<double>()).Norm(),
                    0,
                    tolerance * wanted.As<double>().Norm()
                );
            Blas.Scale(parameters.Values, parameters.Values, T.CreateTruncating(0.9));
            batch.Draw(new Rng(seed, 1));
        }
    }

    /// <summary>Ragged widths, every activation, one to three layers, with and without inputs.</summary>
    private static (Architecture, Packed<T>, Batch<T>, TrainingOptions) RandomCase<T>(int seed, int? windows = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var random = new Rng(seed, -1);
        int features = 1 + random.Below(12),
            targets = 1 + random.Below(7),
            inputs = seed % 2 * (1 + random.Below(3)),
            horizon = 1 + random.Below(seed % 4 == 2 ? 90 : 20);
        int[] hidden = [.. Enumerable.Range(0, 1 + random.Below(3)).Select(_ => 1 + random.Below(40))];
        var shape = new Architecture(
            features,
            targets,
            inputs,
            1 + random.Below(18),
            hidden,
            (Activation)(seed % 3),
            horizon
        );
        var options = new TrainingOptions
        {
            BatchSize = windows ?? (1 + random.Below(150)),
            HorizonSamples = 1 + random.Below(9),
            ReconstructionWeight = random.Uniform(0.1, 2),
            LinearityWeight = random.Uniform(0.1, 2),
            PredictionWeight = random.Uniform(0.1, 2),
        };
        var parameters = new Packed<T>(shape.Shapes);
        foreach (var matrix in parameters.Matrices)
            Mat.Build(matrix.Rows, matrix.Cols, (_, _) => random.Normal() / Math.Sqrt(matrix.Rows))
                .As<T>()
                .CopyTo(matrix);
        var rows = Mat.Build(100, features + targets + inputs, (_, _) => random.Normal()).As<T>();
        var batch = new Batch<T>(
            new(
                rows.ColRange(0, features).Copy(),
                rows.ColRange(features, targets).Copy(),
                rows.ColRange(features + targets, inputs).Copy(),
                [.. Enumerable.Range(0, rows.Rows - horizon)],
                horizon
            ),
            options.BatchSize,
            options.HorizonSamples
        );
        batch.Draw(new Rng(seed));
        return (shape, parameters, batch, options);
    }
}
