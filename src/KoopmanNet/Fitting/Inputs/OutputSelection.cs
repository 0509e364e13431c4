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

    /// <summary>
    /// A model's encoder, [x; v] → [g(x − E · v); p], where g is the layers that follow this stage. E is folded into
    /// the first dense layer, so that wide data needs no square matrix of its channels.
    /// </summary>
    public Pipeline Encoder(Layer[] layers)
    {
        var encoder = new Pipeline(Inputs);
        // The layers so far give some values and then the inputs that are carried. The next one should read
        // values + pending · carried.
        var pending = correction ?? new(Outputs, InputsRead);
        foreach (var layer in layers)
        {
            if (layer is Scaling scaling)
            {
                encoder = encoder.Then(BeforeUnchanged(scaling, pending.Cols));
                pending = scaling.Tangent(point: default, pending);
                continue;
            }
            encoder = layer is Dense dense
                ? encoder.Then(WithInputs(dense.Weights, pending))
                : Corrected(encoder, pending).Then(BesidePastInputs(layer));
            pending = new(layer.Outputs, layout.PastInputSize);
        }
        return Corrected(encoder, pending);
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

    /// <summary>[values; carried] → [W · (values + pending · carried); p]. A fit's dense layers have no bias.</summary>
    private Dense WithInputs(Mat<double> weights, Mat<double> pending)
    {
        var onValues = weights.Beside(weights * pending);
        var pastInputs = Mat.Build(layout.PastInputSize, onValues.Cols, (i, j) => j == weights.Cols + i ? 1 : 0);
        return new(onValues.Above(pastInputs));
    }

    /// <summary>Applies the correction by a layer of its own, if the row's own input is still being carried.</summary>
    private Pipeline Corrected(Pipeline encoder, Mat<double> pending) =>
        pending.Cols > layout.PastInputSize ? encoder.Then(WithInputs(Mat.Identity(pending.Rows), pending)) : encoder;

    private Layer BesidePastInputs(Layer layer) =>
        layout.PastInputSize == 0 ? layer : new Bypass(layer, layout.PastInputSize);
}
