using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// y = skip · x + output(activation(hidden(… x))): a linear map with a multilayer perceptron beside it.
/// </summary>
internal sealed class Network(Dense[] hidden, Dense output, Mat<double> skip, Activation activation)
    : Layer(skip.Cols, skip.Rows)
{
    public const string Type = "network";

    private const int MostHiddenLayers = 1000;
    private const int WidestHidden = 1 << 16;

    private readonly LinearMap skip = new(skip);

    public Dense[] Hidden { get; } = hidden;

    public Dense Output { get; } = output;

    public Mat<double> Skip => skip.Matrix;

    public Activation Activation { get; } = activation;

    private ElementFunction Function =>
        Activation switch
        {
            Activation.Silu => ElementFunction.Silu,
            Activation.Tanh => ElementFunction.Tanh,
            _ => ElementFunction.Relu,
        };

    public static Network Read(StoredLayer stored)
    {
        var hidden = new Dense[stored.Fields["hidden_layers"].Integer(0, MostHiddenLayers)];
        int width = stored.Inputs;
        for (int i = 0; i < hidden.Length; i++)
        {
            hidden[i] = Dense.Read(stored.Part($"hidden.{i}", width));
            width = hidden[i].Outputs;
            if (width > WidestHidden)
            {
                throw new InvalidDataException(
                    $"a hidden layer has {width:N0} units, and the limit is {WidestHidden:N0}"
                );
            }
        }
        var output = Dense.Read(stored.Part("output", width));
        var skip = stored.Matrix("skip", output.Outputs);
        return new(hidden, output, skip, stored.Fields["activation"].Word<Activation>());
    }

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

    /// <summary>
    /// By the chain rule: each hidden layer multiplies by its weights, and by its activation's slopes.
    /// </summary>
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

    public override void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs)
    {
        PullBackFrom(0, points, byOutputs, byInputs);
        Blas.TransposeMultiply(Skip, byOutputs, byInputs, add: true);
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        file.Json.WriteString("activation", ModelFormat.Word(Activation));
        file.Json.WriteNumber("hidden_layers", Hidden.Length);
        foreach (var (i, layer) in Hidden.Index())
            layer.WriteArrays(file, $"{name}.hidden.{i}");
        Output.WriteArrays(file, name + ".output");
        file.Add(name + ".skip", Skip);
    }

    public override Operation Operations(string name, Operation x)
    {
        var values = x;
        foreach (var (i, layer) in Hidden.Index())
        {
            var sums = layer.Operations($"{name}.hidden.{i}", values, float32Suffices: true);
            values = new Elementwise(Function, sums) { Float32Suffices = true };
        }
        var perceptron = Output.Operations(name + ".output", values, float32Suffices: true);
        return new MatrixProduct(name + ".skip", Skip, x, perceptron) { Float32Suffices = true };
    }

    /// <summary>Pulls back through the perceptron from one layer on, which takes <paramref name="x"/>.</summary>
    private void PullBackFrom(int depth, in Mat<double> x, in Mat<double> byOutputs, in Mat<double> byX)
    {
        if (depth == Hidden.Length)
        {
            Output.PullBack(x, byOutputs, byX);
            return;
        }
        using var scratch = Scratch.Open();
        var layer = Hidden[depth];
        var values = scratch.Take(layer.Outputs, x.Cols);
        var slopes = scratch.Take(layer.Outputs, x.Cols);
        var byValues = scratch.Take(layer.Outputs, byOutputs.Cols);
        layer.Apply(x, values);
        Activations.Apply(Activation, values.ForElementwise(), slopes.ForElementwise());
        PullBackFrom(depth + 1, values, byOutputs, byValues);
        for (int first = 0; first < byValues.Cols; first += x.Cols)
        {
            var block = byValues.ColRange(first, x.Cols);
            Blas.Times(block, block, slopes);
        }
        layer.PullBack(x, byValues, byX);
    }
}
