using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>Layers one after another. With none, it is the identity.</summary>
internal sealed class Pipeline : Layer
{
    private const int MostLayers = 32;

    private static readonly OrderedDictionary<string, LayerReader> Readers = new()
    {
        [Scaling.Type] = Scaling.Read,
        [Saturation.Type] = Saturation.Read,
        [Dense.Type] = Dense.Read,
        [Network.Type] = Network.Read,
        [PolynomialLayer.Type] = PolynomialLayer.Read,
        [RbfLayer.Type] = RbfLayer.Read,
        [FourierLayer.Type] = FourierLayer.Read,
        [Bypass.Type] = Bypass.Read,
        [Wrap.Type] = Wrap.Read,
    };

    private readonly int widest;

    // The layers from this one on are affine.
    private readonly int firstOfAffineEnd;

    private readonly Lazy<Mat<double>> constantJacobian;

    public Pipeline(int inputs, params Layer[] layers)
        : base(inputs, layers.Length == 0 ? inputs : layers[^1].Outputs)
    {
        Layers = [.. layers.SelectMany(layer => layer is Pipeline inner ? inner.Layers : [layer])];
        widest = inputs;
        int width = inputs;
        foreach (var layer in Layers)
        {
            if (layer.Inputs != width)
                throw new ArgumentException($"A layer takes {layer.Inputs} values where there are {width}.");
            width = layer.Outputs;
            widest = Math.Max(widest, width);
        }
        firstOfAffineEnd = Array.FindLastIndex(Layers, layer => !layer.IsAffine) + 1;
        constantJacobian = new(() => Tangent(new(Inputs, 1), Mat.Identity(Inputs)));
    }

    private delegate Layer LayerReader(StoredLayer stored);

    /// <summary>None of them is a pipeline.</summary>
    public Layer[] Layers { get; }

    public override bool IsAffine => firstOfAffineEnd == 0;

    /// <summary>The derivative of a pipeline that <see cref="IsAffine"/>.</summary>
    public Mat<double> ConstantJacobian => constantJacobian.Value;

    public override bool StartsWithConstant => Layers is [.., { StartsWithConstant: true }];

    public override int FormatVersion => Layers.Select(layer => layer.FormatVersion).DefaultIfEmpty(1).Max();

    /// <summary>
    /// How many samples a block should hold: enough to fill the vectors, and few enough for wide data.
    /// </summary>
    public int BlockSize => Math.Clamp(Scratch.BlockNumbers / widest, 1, 128);

    /// <summary>Reads the list of layers that has this name in the manifest.</summary>
    public static Pipeline Read(ModelArchive archive, string name, int inputs)
    {
        var pipeline = new Pipeline(inputs);
        foreach (var (i, fields) in archive.Manifest[name].Items(MostLayers).Index())
            pipeline = pipeline.Then(ReadLayer(new(archive, fields, $"{name}.{i}", pipeline.Outputs)));
        return pipeline;
    }

    /// <summary>Reads one layer, of any type.</summary>
    public static Layer ReadLayer(StoredLayer stored)
    {
        var type = stored.Fields["type"];
        var read = Readers.GetValueOrDefault(type.Text())
            ?? throw type.Wrong($"one of {string.Join(", ", Readers.Keys)}");
        return read(stored);
    }

    public Pipeline Then(params Layer[] more) => new(Inputs, [.. Layers, .. more]);

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        if (Layers.Length == 0)
        {
            SingleSample.Copy(x, y);
            return;
        }
        using var scratch = Scratch.Open();
        var values = x;
        for (int i = 0; i < Layers.Length; i++)
        {
            var next = i == Layers.Length - 1 ? y : scratch.Take(Layers[i].Outputs, x.Cols);
            Layers[i].Apply(values, next);
            values = next;
        }
    }

    /// <summary>
    /// Writes the image of each window's state, <paramref name="step"/> rows in, from window <paramref name="first"/>
    /// on.
    /// </summary>
    public void Apply(Windows windows, long first, int step, Mat<double> y)
    {
        if (Layers.Length == 0)
        {
            windows.States(first, step, y);
            return;
        }
        // The caller's block suits its outputs, and the states may be far wider than those.
        int most = Math.Max(1, Scratch.BlockNumbers / widest);
        for (int done = 0; done < y.Cols; done += most)
        {
            using var scratch = Scratch.Open();
            var x = scratch.Take(Inputs, Math.Min(most, y.Cols - done));
            windows.States(first + done, step, x);
            Apply(x, y.ColRange(done, x.Cols));
        }
    }

    /// <summary>Maps a matrix that has a row for each sample.</summary>
    public Mat<double> ApplyToRows(Mat<double> rows)
    {
        var result = new Mat<double>(rows.Rows, Outputs);
        Cores.ForRanges(rows.Rows, BlockSize, (first, count) =>
        {
            using var scratch = Scratch.Open();
            var x = scratch.Take(Inputs, count);
            var y = scratch.Take(Outputs, count);
            Blas.Transpose(rows.RowRange(first, count), x);
            Apply(x, y);
            Blas.Transpose(y, result.RowRange(first, count));
        });
        return result;
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions)
    {
        foreach (var layer in Layers)
        {
            directions = layer.Tangent(point, directions);
            point = layer.Apply(point);
        }
        return directions;
    }

    public override void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs)
    {
        if (Layers.Length == 0)
            byOutputs.CopyTo(byInputs);
        else
            PullBackFrom(0, points, byOutputs, byInputs);
    }

    /// <summary>Writes the list of layers as a member of the manifest.</summary>
    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteStartArray(name);
        foreach (var (i, layer) in Layers.Index())
        {
            file.Json.WriteStartObject();
            layer.Write(file, $"{name}.{i}");
            file.Json.WriteEndObject();
        }
        file.Json.WriteEndArray();
    }

    public override Operation Operations(string name, Operation x)
    {
        foreach (var (i, layer) in Layers.Index())
            x = layer.Operations($"{name}.{i}", x);
        return x;
    }

    /// <summary>Pulls back through the layers from one on, which takes <paramref name="x"/>.</summary>
    private void PullBackFrom(int depth, in Mat<double> x, in Mat<double> byOutputs, in Mat<double> byX)
    {
        var layer = Layers[depth];
        if (depth == Layers.Length - 1)
        {
            layer.PullBack(x, byOutputs, byX);
            return;
        }
        using var scratch = Scratch.Open();
        var values = scratch.Take(layer.Outputs, x.Cols);
        var byValues = scratch.Take(layer.Outputs, byOutputs.Cols);
        bool laterLayersReadValues = depth + 1 < firstOfAffineEnd;
        if (laterLayersReadValues)
            layer.Apply(x, values);
        PullBackFrom(depth + 1, values, byOutputs, byValues);
        layer.PullBack(x, byValues, byX);
    }
}
