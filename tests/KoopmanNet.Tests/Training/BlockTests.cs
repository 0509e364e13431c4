using KoopmanNet.Numerics;
using KoopmanNet.Training;
using static TorchSharp.torch;

namespace KoopmanNet.Tests.Training;

/// <summary>Each block of the fused engine alone against its module, so that a wrong gradient names its block.</summary>
[Collection(nameof(UsesLibTorch))]
public sealed class BlockTests
{
    private const double Tolerance = 1e-12;

    /// <summary>No inputs and each input effect, under each activation.</summary>
    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_network_equals_its_module(int seed)
    {
        var (shape, parameters, batch, _) = EngineCase<double>.Random(seed);
        var block = new NetworkBlock<double>(shape.Encoder, shape.Activation, parameters, batch.Size);
        var input = Normal(shape.Encoder.Inputs, batch.Size, seed);
        RequireSamePasses(block, input, shape, parameters, (modules, x) => modules.Encoder.call(x));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_rollout_equals_the_Koopman_layer(int seed)
    {
        var (shape, parameters, batch, _) = EngineCase<double>.Random(seed);
        var d = parameters.Matrices[shape.Transition];
        var transition = new Mat<double>(d.Rows, d.Cols);
        shape.WriteTransition(d, transition);
        IRollout<double> block = shape.Gain is null
            ? new LinearRollout<double>(shape, transition, batch.Size, batch.Steps.Length - 1)
            : new GainRollout<double>(shape, parameters, transition, batch.Size);

        var inputs = Normal(shape.Inputs, shape.Horizon * batch.Size, seed + 1);
        if (shape.Inputs > 0)
            inputs.CopyTo(block.Inputs);
        block.Plan(batch.Steps);

        RequireSamePasses(block, Normal(shape.Latent, batch.Size, seed), shape, parameters, (modules, y) =>
        {
            var u = Tensors.From(inputs).view(shape.Inputs, shape.Horizon, batch.Size).permute(2, 1, 0);
            return modules.Koopman.Advance(y, u, batch.Steps[1..]).flatten(0, 1);
        });
    }

    /// <summary>Compares the output, and the gradients of a random linear function of it.</summary>
    private static void RequireSamePasses(
        IBlock<double> block,
        Mat<double> input,
        Architecture shape,
        Packed<double> parameters,
        Func<KoopmanAutoencoder, Tensor, Tensor> reference
    )
    {
        LibTorch.Load();
        var expectedGradient = new Packed<double>(shape.Shapes);
        using var modules = new PackedModules<double>(shape, parameters, expectedGradient).Build();
        using var scope = NewDisposeScope();

        // The blocks have a column for each sample, and the modules a row.
        var x = Tensors.From(input).requires_grad_();
        var expected = reference(modules, x.t()).t();
        var atOutput = Normal((int)expected.size(0), (int)expected.size(1), seed: -1);
        (expected * Tensors.From(atOutput)).sum().backward();

        var output = new Mat<double>(atOutput.Rows, atOutput.Cols);
        var atInput = new Mat<double>(input.Rows, input.Cols);
        var gradient = new Packed<double>(shape.Shapes);
        block.Forward(input, output);
        block.Backward(atOutput, atInput, gradient);
        shape.DivideByTimeScales(gradient.Matrices[shape.Transition], gradient.Matrices[shape.Transition]);

        EngineCase<double>.RequireClose(expected.ToMat(), output, Tolerance);
        EngineCase<double>.RequireClose(x.grad!.ToMat(), atInput, Tolerance);
        foreach (var (wanted, found) in expectedGradient.Matrices.Zip(gradient.Matrices))
            EngineCase<double>.RequireClose(wanted, found, Tolerance);
    }

    private static Mat<double> Normal(int rows, int cols, int seed)
    {
        var random = new Rng(seed, 7);
        return Mat.Build(rows, cols, (_, _) => random.Normal());
    }
}
