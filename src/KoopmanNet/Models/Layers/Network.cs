using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>y = skip · x + output(activation(hidden(… x))): a linear map with a multilayer perceptron beside it.</summary>
internal sealed class Network(Dense[] hidden, Dense output, Mat<double> skip, Activation activation)
    : Layer(skip.Cols, skip.Rows)
{
    private readonly LinearMap skip = new(skip);

    public Dense[] Hidden { get; } = hidden;

    public Dense Output { get; } = output;

    public Mat<double> Skip => skip.Matrix;

    public Activation Activation { get; } = activation;

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var values = x;
        foreach (var layer in Hidden)
        {
            var next = scratch.Take(layer.Outputs, x.Cols);
            layer.Apply(values, next);
            Activations.Apply(Activation, next.ForElementwise());
            values = next;
        }
        Output.Apply(values, y);
        skip.Apply(x, y, add: true);
    }

    /// <summary>By the chain rule: each hidden layer multiplies by its weights, and by its activation's slopes.</summary>
    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions)
    {
        var values = point;
        var tangents = directions;
        foreach (var layer in Hidden)
        {
            values = layer.Apply(values);
            var slopes = new Mat<double>(layer.Outputs, 1);
            Activations.Apply(Activation, values.ForElementwise(), slopes.ForElementwise());
            tangents = layer.Weights * tangents;
            for (int i = 0; i < tangents.Rows; i++)
                Blas.Scale<double>(tangents.Row(i), tangents.Row(i), slopes[i, 0]);
        }
        return (Output.Weights * tangents).Plus(Skip * directions);
    }
}
