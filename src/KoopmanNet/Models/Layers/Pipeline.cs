using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Layers one after another. With none, it is the identity.</summary>
internal sealed class Pipeline : Layer
{
    public Pipeline(int inputs, params Layer[] layers)
        : base(inputs, layers.Length == 0 ? inputs : layers[^1].Outputs)
    {
        Layers = layers;
        Widest = inputs;
        foreach (var layer in layers)
        {
            if (layer.Inputs != inputs)
                throw new ArgumentException($"A layer takes {layer.Inputs} values where there are {inputs}.");
            inputs = layer.Outputs;
            Widest = Math.Max(Widest, inputs);
        }
    }

    public Layer[] Layers { get; }

    public override bool IsAffine => Layers.All(layer => layer.IsAffine);

    /// <summary>How many samples a block should hold: enough to fill the vectors, and few enough for wide data.</summary>
    public int BlockSize => Math.Clamp(Scratch.BlockNumbers / Widest, 1, 128);

    private int Widest { get; }

    public Pipeline Then(params Layer[] more) => new(Inputs, [.. Layers, .. more]);

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        if (Layers.Length == 0)
            x.CopyTo(y);
        using var scratch = Scratch.Open();
        var values = x;
        for (int i = 0; i < Layers.Length; i++)
        {
            var next = i == Layers.Length - 1 ? y : scratch.Take(Layers[i].Outputs, x.Cols);
            Layers[i].Apply(values, next);
            values = next;
        }
    }

    /// <summary>Writes the image of each window's state, <paramref name="step"/> rows in, from window <paramref name="first"/> on.</summary>
    public void Apply(Windows windows, long first, int step, Mat<double> y)
    {
        if (Layers.Length == 0)
        {
            windows.States(first, step, y);
            return;
        }
        using var scratch = Scratch.Open();
        var x = scratch.Take(Inputs, y.Cols);
        windows.States(first, step, x);
        Apply(x, y);
    }

    /// <summary>Maps a matrix that has a row for each sample.</summary>
    public Mat<double> ApplyToRows(Mat<double> rows)
    {
        var result = new Mat<double>(rows.Rows, Outputs);
        Cores.ForRanges(rows.Rows, BlockSize, (at, count) =>
        {
            using var scratch = Scratch.Open();
            Mat<double> x = scratch.Take(Inputs, count),
                y = scratch.Take(Outputs, count);
            Blas.Transpose(rows.RowRange(at, count), x);
            Apply(x, y);
            Blas.Transpose(y, result.RowRange(at, count));
        });
        return result;
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions)
    {
        foreach (var layer in Layers)
            (point, directions) = (layer.Apply(point), layer.Tangent(point, directions));
        return directions;
    }
}
