using System.Numerics;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Training;

[Collection(nameof(UsesLibTorch))]
public sealed class EngineTests
{
    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 48)];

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
    [InlineData(14)]
    [InlineData(39)]
    public void The_gradient_is_the_slope_of_the_weighted_loss(int seed)
    {
        var (shape, parameters, batch, options) = EngineCase<double>.Random(seed);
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

    [Theory]
    [InlineData(1)]
    [InlineData(39)]
    public void The_fused_gradient_has_the_same_bits_on_any_number_of_threads(int seed)
    {
        var (shape, parameters, batch, options) = EngineCase<float>.Random(seed, windows: 1100);
        Assert.Equal(Gradient(1), Gradient(2));
        Assert.Equal(Gradient(1), Gradient(5));

        float[] Gradient(int threads)
        {
            using var engine = new FusedEngine<float>(shape, parameters, options with { Threads = threads });
            engine.Evaluate(batch);
            return engine.Gradient.Values.ToArray();
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(39)]
    public void A_fused_step_with_its_optimiser_allocates_nothing(int seed)
    {
        var (shape, parameters, batch, options) = EngineCase<float>.Random(seed);
        // One thread, because the runtime allocates whenever it adds one to its pool.
        using var engine = new FusedEngine<float>(shape, parameters, options with { Threads = 1 });
        var optimiser = new Soap<float>(shape.Shapes, engine.Workers);
        long before = 0;
        for (int step = 1; step <= 60; step++)
        {
            if (step == 20)
                before = GC.GetAllocatedBytesForCurrentThread();
            batch.Draw(new Rng(0, step));
            engine.Evaluate(batch);
            optimiser.Precondition(engine.Gradient, step);
        }
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [InlineData(1024, 8, 2, TrainingEngine.Torch)]
    [InlineData(1024, 8, 1, TrainingEngine.Fused)]
    [InlineData(1024, 128, 2, TrainingEngine.Fused)]
    [InlineData(512, 8, 2, TrainingEngine.Fused)]
    public void Auto_takes_torch_for_very_wide_layers_on_cores_that_the_batch_leaves_idle(
        int width,
        int batch,
        int threads,
        TrainingEngine withCores
    )
    {
        var shape = new Architecture(2, 2, inputs: 0, latent: 8, [width, width], Activation.Silu, horizon: 50);
        var options = new TrainingOptions { BatchSize = batch, Threads = threads };

        Assert.Equal(Cores.Count > 1 ? withCores : TrainingEngine.Fused, EngineChoice.Of(shape, options));
        Assert.Equal(TrainingEngine.Fused, EngineChoice.Of(shape, options with { Engine = TrainingEngine.Fused }));
    }

    private static void RequireAgreement<T>(int seed, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        LibTorch.Load();
        var (shape, parameters, batch, options) = EngineCase<T>.Random(seed);
        using var fused = new FusedEngine<T>(shape, parameters, options);
        using var torch = new TorchEngine<T>(shape, parameters, options);

        // The second round shows that the modules see a change to the buffer, and that no gradient is left over.
        for (int round = 0; round < 2; round++)
        {
            var expected = torch.Evaluate(batch);
            var actual = fused.Evaluate(batch);
            Assert.Equal(expected.Reconstruction, actual.Reconstruction, tolerance * expected.Reconstruction);
            Assert.Equal(expected.Linearity, actual.Linearity, tolerance * expected.Linearity);
            Assert.Equal(1, actual.Prediction / expected.Prediction, tolerance);
            foreach (var (wanted, found) in torch.Gradient.Matrices.Zip(fused.Gradient.Matrices))
                EngineCase<T>.RequireClose(wanted, found, tolerance);

            Blas.Scale(parameters.Values, parameters.Values, T.CreateTruncating(0.9));
            batch.Draw(new Rng(seed, 1));
        }
    }
}
