using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Fitting;

/// <summary>
/// The first stage of a classical fit whose encoder reads inputs. It takes what the encoder reads, [x; v] with x the
/// rows of outputs and v the rows of inputs, to x − E · v. With feedthrough, E takes D · u off each row whose input is
/// at hand, which leaves the part that the next input does not reach. Without it, E is zero. The stage exists only
/// while fitting: <see cref="Encoder"/> folds it into the model's first layers.
/// </summary>
internal sealed class OutputSelection : Layer
{
    private readonly StateLayout layout;

    // −E.
    private readonly Mat<double>? correction;

    private OutputSelection(StateLayout layout, Mat<double>? feedthrough)
        : base(layout.EncoderSize, layout.OutputSize)
    {
        this.layout = layout;
        Feedthrough = feedthrough;
        if (feedthrough is not { } d)
            return;

        var blocks = new Mat<double>(Outputs, InputsRead);
        for (int back = 0; back <= Math.Min(layout.Delays, layout.InputDelays); back++)
        {
            int row = (layout.Delays - back) * layout.Channels;
            int col = (layout.InputDelays - back) * layout.Inputs;
            d.Times(-1).CopyTo(blocks.Block(row, layout.Channels, col, layout.Inputs));
        }
        correction = blocks;
    }

    /// <summary>D, with a row for each channel and a column for each input, or null where it is zero.</summary>
    public Mat<double>? Feedthrough { get; }

    public override bool IsAffine => true;

    private int InputsRead => Inputs - Outputs;

    /// <summary>The stage as a map. Where the encoder reads no inputs, that is the identity.</summary>
    public static Pipeline Of(StateLayout layout, Mat<double>? feedthrough = null) =>
        layout.EncoderSize == layout.OutputSize
            ? new(layout.EncoderSize)
            : new(layout.EncoderSize, new OutputSelection(layout, feedthrough));

    /// <summary>The layers of a map that come after this stage, or all of them if it has none.</summary>
    public static Layer[] LayersAfter(Pipeline map) => map.Layers is [OutputSelection, .. var rest] ? rest : map.Layers;

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        x.RowRange(0, Outputs).CopyTo(y);
        if (correction is not null)
            Blas.Multiply(correction.Value, x.RowRange(Outputs, InputsRead), y, add: true);
    }

    public override void Write(ArchiveWriter file, string name) => throw NotInModels();

    public override Operation Operations(string name, Operation x) => throw NotInModels();

    /// <summary>A model's encoder, [x; v] → [g(x − E · v); p], where g is the layers that follow this stage.</summary>
    public Pipeline Encoder(ReadOnlySpan<Layer> layers)
    {
        var encoder = new Pipeline(Inputs);
        var onInputs = correction ?? new(Outputs, InputsRead);
        if (!layout.Feedthrough && layers is not [Dense])
            return layers.IsEmpty ? encoder : encoder.Then(BesidePastInputs(layers));

        // E goes through the leading linear layers, so that wide data needs no square matrix of its channels.
        if (layers is [Scaling scaling, ..])
        {
            encoder = encoder.Then(BeforeUnchanged(scaling, InputsRead));
            onInputs = scaling.Tangent(point: default, onInputs);
            layers = layers[1..];
        }
        Mat<double> weights;
        if (layers is [Dense { Bias: null } dense, ..])
        {
            weights = dense.Weights.Beside(dense.Weights * onInputs);
            layers = layers[1..];
        }
        else
        {
            weights = Mat.Identity(Outputs).Beside(onInputs);
        }
        var pastInputs = Mat.Build(layout.PastInputSize, Inputs, (i, j) => j == Outputs + i ? 1 : 0);
        encoder = encoder.Then(new Dense(weights.Above(pastInputs)));
        return layers.IsEmpty ? encoder : encoder.Then(BesidePastInputs(layers));
    }

    /// <summary>A model's decoder, [g; p; u] → C · g + D · u, from the linear or affine map C.</summary>
    public Pipeline Decoder(Pipeline ofObservables)
    {
        var dense = (Dense?)ofObservables.Layers.SingleOrDefault() ?? new(Mat.Identity(ofObservables.Inputs));
        var onPastInputs = new Mat<double>(layout.Channels, layout.PastInputSize);
        var onInputs = Feedthrough ?? new(layout.Channels, layout.DirectInputs);
        var weights = dense.Weights.Beside(onPastInputs).Beside(onInputs);
        return new(weights.Cols, new Dense(weights, dense.Bias));
    }

    private static Scaling BeforeUnchanged(Scaling scaling, int count)
    {
        double[] zeros = new double[count];
        var ones = Enumerable.Repeat(1.0, count);
        return new([.. scaling.Before, .. zeros], [.. scaling.Factor, .. ones], [.. scaling.After, .. zeros]);
    }

    private static InvalidOperationException NotInModels() => new("This stage of a fit is no part of a model.");

    private Layer BesidePastInputs(ReadOnlySpan<Layer> layers)
    {
        var inner = new Pipeline(layers[0].Inputs, [.. layers]);
        return layout.PastInputSize == 0 ? inner : new Bypass(inner, layout.PastInputSize);
    }
}
