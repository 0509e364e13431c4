using KoopmanNet.Numerics;
using KoopmanNet.Training;
using static TorchSharp.torch;

namespace KoopmanNet.Tests.Training;

/// <summary>Holds each block of the fused engine to autograd on the block's equation.</summary>
[Collection(nameof(UsesLibTorch))]
public sealed class BlockTests
{
    // Sums of some hundred terms in float64, in two different orders.
    private const double Tolerance = 1e-12;

    private static readonly Dictionary<string, Func<Sample, Case>> Blocks = new()
    {
        ["network"] = sample => Network(sample, InputEffect.Neural),
        ["affine map"] = sample => Network(sample, InputEffect.Bilinear),
        ["rollout in hops"] = sample => Rollout(sample, InputEffect.Linear, inputs: 0),
        ["rollout with inputs"] = sample => Rollout(sample, InputEffect.Linear, inputs: 2),
        ["bilinear rollout"] = sample => Rollout(sample, InputEffect.Bilinear, inputs: 2),
        ["neural rollout"] = sample => Rollout(sample, InputEffect.Neural, inputs: 3),
    };

    public static TheoryData<string, int> Cases
    {
        get
        {
            TheoryData<string, int> cases = [];
            foreach (string block in Blocks.Keys)
            {
                for (int seed = 0; seed < 6; seed++)
                    cases.Add(block, seed);
            }
            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_block_has_autograds_values_and_gradients(string name, int seed)
    {
        LibTorch.Load();
        using var scope = NewDisposeScope();
        var sample = new Sample(seed);
        var (block, parameters, input, equation) = Blocks[name](sample);

        var x = ToTensor(input).requires_grad_();
        Tensor[] weights = [.. parameters.Matrices.Select(matrix => ToTensor(matrix).requires_grad_())];
        var expected = equation(x, weights);
        var atOutput = sample.Matrix((int)expected.shape[0], (int)expected.shape[1]);
        (expected * ToTensor(atOutput)).sum().backward();

        // The gradients start at 1, since a block must add to them.
        var output = new Mat<double>(atOutput.Rows, atOutput.Cols);
        var atInput = Mat.Build(input.Rows, input.Cols, (_, _) => 1);
        var gradient = new Packed<double>([.. parameters.Matrices.Select(matrix => (matrix.Rows, matrix.Cols))]);
        gradient.Values.Fill(1);
        block.Forward(input, output);
        block.Backward(atOutput, atInput, gradient);

        AssertClose(expected, output);
        AssertClose(x.grad! + 1, atInput);
        foreach (var (weight, found) in weights.Zip(gradient.Matrices))
            AssertClose((weight.grad ?? zeros_like(weight)) + 1, found);
    }

    private static Case Network(Sample sample, InputEffect effect)
    {
        var shape = sample.Architecture(effect, inputs: 2);
        var parameters = sample.Parameters(shape);
        var block = new NetworkBlock<double>(shape.Gain!, shape.Activation, parameters, sample.Windows + 3);
        var input = sample.Matrix(shape.Gain!.Inputs, sample.Windows);
        return new(block, parameters, input, (x, weights) => Perceptron(shape.Gain, shape.Activation, weights, x));
    }

    /// <summary>The matrix in D's place serves as the transition, so the gradient there is the block's.</summary>
    private static Case Rollout(Sample sample, InputEffect effect, int inputs)
    {
        var shape = sample.Architecture(effect, inputs);
        var parameters = sample.Parameters(shape);
        var transition = parameters.Matrices[shape.Transition];
        int[] steps = [0, .. Enumerable.Range(1, shape.Horizon).Where(step => step == 1 || sample.Below(4) == 0)];
        int windows = sample.Windows;

        IRollout<double> block = shape.Gain is null
            ? new LinearRollout<double>(shape, transition, windows + 3, steps.Length - 1)
            : new GainRollout<double>(shape, parameters, transition, windows + 3);
        var allInputs = sample.Matrix(inputs, windows * shape.Horizon);
        allInputs.CopyTo(block.Inputs);
        block.Plan(steps);
        return new(block, parameters, sample.Matrix(shape.Latent, windows), Equation);

        Tensor Equation(Tensor start, Tensor[] weights)
        {
            List<Tensor> path = [start];
            for (int step = 0; step < steps[^1]; step++)
                path.Add(Step(shape, weights, path[^1], ToTensor(allInputs.ColRange(step * windows, windows))));
            return cat([.. steps.Skip(1).Select(step => path[step])], dim: 1);
        }
    }

    /// <summary>y' = [K c B] · [y; 1; u] + M(y, u) · u / τ.</summary>
    private static Tensor Step(Architecture shape, Tensor[] weights, Tensor y, Tensor u)
    {
        var next = weights[shape.Transition].t().mm(cat([y, OnesLike(y), u]));
        if (shape.Gain is not { } gain)
            return next;
        var read = gain.Hidden.Length == 0 ? y : cat([y, u]);
        var columnsOfM = Perceptron(gain, shape.Activation, weights, read).view(shape.Inputs, shape.Latent, -1);
        return next + ((columnsOfM * u.unsqueeze(1)).sum(dim: 0L) / tensor(shape.TimeScales).unsqueeze(1));
    }

    private static Tensor Perceptron(NetworkShape shape, Activation activation, Tensor[] weights, Tensor x)
    {
        var hidden = shape.Hidden.Length == 0 ? x.narrow(0, 0, 0) : x;
        foreach (var layer in weights[shape.First..shape.Last])
        {
            var sums = layer.t().mm(cat([hidden, OnesLike(x)]));
            hidden = activation switch
            {
                Activation.Silu => nn.functional.silu(sums),
                Activation.Tanh => sums.tanh(),
                _ => sums.relu(),
            };
        }
        return weights[shape.Last].t().mm(cat([x, OnesLike(x), hidden]));
    }

    private static Tensor OnesLike(Tensor columns) => ones(1, columns.shape[1], ScalarType.Float64);

    private static Tensor ToTensor(Mat<double> matrix) => tensor(matrix.Copy().Data, [matrix.Rows, matrix.Cols]);

    private static void AssertClose(Tensor expected, Mat<double> actual)
    {
        double error = (expected - ToTensor(actual)).norm().item<double>();
        Assert.InRange(error, 0, Tolerance * expected.norm().item<double>());
    }

    private sealed record Case(
        IBlock<double> Block,
        Packed<double> Parameters,
        Mat<double> Input,
        Func<Tensor, Tensor[], Tensor> Equation
    );

    /// <summary>Ragged sizes and random values from one seed.</summary>
    private sealed class Sample(int seed)
    {
        private Rng random = new(seed);

        public int Windows { get; } = 1 + (seed * 19);

        public int Below(int bound) => random.Below(bound);

        public Mat<double> Matrix(int rows, int cols) => Mat.Build(rows, cols, (_, _) => random.Normal());

        public Architecture Architecture(InputEffect effect, int inputs)
        {
            int latent = 1 + Below(9);
            int[] hidden = [.. Enumerable.Range(0, 1 + Below(3)).Select(_ => 1 + Below(40))];
            double[] timeScales = [.. Enumerable.Range(0, latent).Select(_ => random.Uniform(2, 10))];
            var activation = (Activation)(seed % 3);
            return new(1, 1, inputs, latent, hidden, activation, horizon: 1 + Below(40), effect, false, timeScales);
        }

        public Packed<double> Parameters(Architecture shape)
        {
            var parameters = new Packed<double>(shape.Shapes);
            foreach (var matrix in parameters.Matrices)
                Matrix(matrix.Rows, matrix.Cols).Times(0.7 / Math.Sqrt(matrix.Rows)).CopyTo(matrix);
            return parameters;
        }
    }
}
