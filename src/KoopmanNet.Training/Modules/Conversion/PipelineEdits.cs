using System.Diagnostics;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Drops, adds and scales the inputs or outputs of a pipeline by changing its weights, so that it gains no layer.
/// A change passes through any scalings and saturations at that end, and stops in the first dense layer or network.
/// </summary>
internal static class PipelineEdits
{
    /// <summary>In a list of sources, this stands for an input or output that is new.</summary>
    public const int New = -1;

    /// <summary>Rearranges the inputs.</summary>
    /// <param name="pipeline">The pipeline.</param>
    /// <param name="sources">For each input of the result, the old input that it is. A new one is ignored.</param>
    /// <param name="held">The value at which the old inputs that are left out are held.</param>
    public static Pipeline WithInputs(this Pipeline pipeline, int[] sources, double held = 0)
    {
        Layer[] layers = [.. pipeline.Layers];
        double[] heldValues = [.. Enumerable.Repeat(held, pipeline.Inputs)];
        int first = 0;
        while (layers[first] is Scaling or Saturation)
        {
            heldValues = layers[first].Apply(Mat.Column(heldValues)).Data;
            layers[first] = layers[first] is Scaling scaling
                ? Pick(scaling, sources)
                : Pick((Saturation)layers[first], sources);
            first++;
        }

        foreach (int kept in sources.Where(source => source != New))
            heldValues[kept] = 0;
        layers[first] = layers[first] switch
        {
            Dense dense => WithInputs(dense, sources, heldValues),
            Network network => WithInputs(network, sources, heldValues),
            _ => throw new UnreachableException(),
        };
        return new(sources.Length, layers);
    }

    /// <summary>Rearranges the outputs.</summary>
    /// <param name="pipeline">The pipeline.</param>
    /// <param name="sources">For each output of the result, the old output that it is.</param>
    /// <param name="constant">The value of the new outputs.</param>
    public static Pipeline WithOutputs(this Pipeline pipeline, int[] sources, double constant = 0)
    {
        Layer[] layers = [.. pipeline.Layers];
        int last = layers.Length - 1;
        while (layers[last] is Scaling scaling)
        {
            layers[last] = Pick(scaling, sources);
            last--;
        }
        double[] ones = [.. sources.Select(_ => 1.0)];
        layers[last] = WithOutputs(layers[last], sources, ones, constant);
        return new(pipeline.Inputs, layers);
    }

    /// <summary>Multiplies each output by its factor.</summary>
    public static Pipeline WithOutputsTimes(this Pipeline pipeline, double[] factors)
    {
        Layer[] layers = [.. pipeline.Layers];
        layers[^1] = layers[^1] is Scaling scaling
            ? new Scaling(scaling.Before, Times(scaling.Factor), Times(scaling.After))
            : WithOutputs(layers[^1], [.. Enumerable.Range(0, factors.Length)], factors, constant: 0);
        return new(pipeline.Inputs, layers);

        double[] Times(double[] values) => [.. values.Zip(factors, (value, factor) => value * factor)];
    }

    /// <summary>A new feature passes unchanged.</summary>
    private static Scaling Pick(Scaling scaling, int[] sources) =>
        new(Pick(scaling.Before, sources, 0), Pick(scaling.Factor, sources, 1), Pick(scaling.After, sources, 0));

    /// <summary>A new feature is the constant 1.</summary>
    private static Saturation Pick(Saturation limits, int[] sources) =>
        new(Pick(limits.Lower, sources, 1), Pick(limits.Upper, sources, 1));

    private static double[] Pick(double[] values, int[] sources, double newValue) =>
        [.. sources.Select(source => source == New ? newValue : values[source])];

    private static Mat<double> PickColumns(Mat<double> weights, int[] sources) =>
        Mat.Build(weights.Rows, sources.Length, (i, j) => sources[j] == New ? 0 : weights[i, sources[j]]);

    private static Mat<double> PickRows(Mat<double> weights, int[] sources, double[] factors) =>
        Mat.Build(sources.Length, weights.Cols, (i, j) => sources[i] == New ? 0 : factors[i] * weights[sources[i], j]);

    /// <summary>The held inputs move into the bias. <paramref name="held"/> is 0 for the others.</summary>
    private static Dense WithInputs(Dense dense, int[] sources, double[] held)
    {
        bool needsBias = dense.Bias is not null || held.Any(value => value != 0);
        return new(PickColumns(dense.Weights, sources), needsBias ? dense.Apply(Mat.Column(held)).Data : null);
    }

    private static Network WithInputs(Network network, int[] sources, double[] held)
    {
        // The perceptron's first layer reads the inputs, and that is its output layer if it has no hidden one.
        Dense[] perceptron = [.. network.Hidden, network.Output];
        perceptron[0] = WithInputs(perceptron[0], sources, held);

        var output = perceptron[^1];
        double[] bias = new Dense(network.Skip, output.Bias).Apply(Mat.Column(held)).Data;
        return new(perceptron[..^1], new(output.Weights, bias), PickColumns(network.Skip, sources), network.Activation);
    }

    private static Layer WithOutputs(Layer layer, int[] sources, double[] factors, double constant) =>
        layer switch
        {
            Dense dense => WithOutputs(dense, sources, factors, constant),
            Network network => new Network(
                network.Hidden,
                WithOutputs(network.Output, sources, factors, constant),
                PickRows(network.Skip, sources, factors),
                network.Activation
            ),
            _ => throw new UnreachableException(),
        };

    private static Dense WithOutputs(Dense dense, int[] sources, double[] factors, double constant)
    {
        var weights = PickRows(dense.Weights, sources, factors);
        if (dense.Bias is null && constant == 0)
            return new(weights);
        double[] bias = Pick(dense.Bias ?? new double[dense.Outputs], sources, constant);
        return new(weights, [.. bias.Zip(factors, (value, factor) => value * factor)]);
    }
}
