using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>y = skip · x + output(activation(hidden(… x))): a linear map with a multilayer perceptron beside it.</summary>
internal sealed class Network(Dense[] hidden, Dense output, Mat<double> skip, Activation activation)
    : Layer(skip.Cols, skip.Rows)
{
    public Dense[] Hidden { get; } = hidden;

    public Dense Output { get; } = output;

    public Mat<double> Skip { get; } = skip;

    public Activation Activation { get; } = activation;

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var values = x;
        foreach (var layer in Hidden)
        {
            var next = scratch.Take(layer.Outputs, x.Cols);
            layer.Apply(values, next);
            Activations.Apply(Activation, next);
            values = next;
        }
        Output.Apply(values, y);
        Blas.Multiply(Skip, x, y, add: true);
    }
}
