using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// A trained network's last coordinate is always 1, so that K's last column can carry an offset c. Training must not
/// change that coordinate, so the modules leave it out and hold c as a bias.
/// </summary>
internal static class ConstantCoordinate
{
    /// <summary>Whether the last coordinate starts at exactly 1, and no step changes it.</summary>
    public static bool IsIn(ModelParts model)
    {
        var dynamics = model.Dynamics;
        int last = dynamics.Side - 1;
        if (model.Observables != ObservableKind.Neural || last == 0)
            return false;

        bool encoderGivesOne = IsConstant(model.Encoder, last, 1);
        bool kKeepsIt = dynamics.K[last, last] == 1 && IsZero(dynamics.K.Row(last)[..last]);
        bool gainLeavesIt =
            dynamics.Gain is not { } gain
            || Enumerable.Range(0, dynamics.Inputs).All(j => IsConstant(gain.Map, (j * dynamics.Side) + last, 0));
        return encoderGivesOne && kKeepsIt && IsZero(dynamics.B.Row(last)) && gainLeavesIt;
    }

    public static AffineModel Remove(ModelParts model)
    {
        var dynamics = model.Dynamics;
        int latent = dynamics.Side - 1;
        var gain = dynamics.Gain;
        if (gain is not null)
        {
            var map = gain.Map.WithInputs(Without(latent, dynamics.Inputs), held: 1);
            gain = gain with { Map = map.WithOutputs(InEachColumn(Without(latent), dynamics.Side, dynamics.Inputs)) };
        }

        // The model's K is [K c; 0 1], and its B is [B; 0].
        var k = dynamics.K.Block(0, latent, 0, latent).Copy();
        double[] offset = dynamics.K.Block(0, latent, latent, 1).Copy().Data;
        var b = dynamics.B.RowRange(0, latent).Copy();
        var encoder = model.Encoder.WithOutputs(Without(latent));
        var decoder = model.Decoder.WithInputs(Without(latent, model.Layout.DirectInputs), held: 1);
        return new(encoder, new(k, b, gain), offset, decoder);
    }

    /// <summary>The inverse of <see cref="Remove"/>. The result has no offset, since that is now in K.</summary>
    public static AffineModel Add(AffineModel model)
    {
        var dynamics = model.Dynamics;
        int latent = dynamics.Side;
        var gain = dynamics.Gain;
        if (gain is not null)
        {
            var map = WithBiasOnConstant(gain.Map.WithInputs(With(latent, dynamics.Inputs)), latent);
            gain = gain with { Map = map.WithOutputs(InEachColumn(With(latent), latent, dynamics.Inputs)) };
        }
        var keepsConstant = Mat.Build(1, latent + 1, (_, j) => j == latent ? 1 : 0);
        var k = dynamics.K.Beside(Mat.Column(model.Offset)).Above(keepsConstant);
        var b = dynamics.B.Above(new(1, dynamics.Inputs));
        return new(
            model.Encoder.WithOutputs(With(latent), constant: 1),
            new(k, b, gain),
            Offset: null,
            model.Decoder.WithInputs(With(latent, model.Decoder.Inputs - latent))
        );
    }

    /// <summary>A model's bilinear gain is linear in the observables, so the constant one carries its bias.</summary>
    private static Pipeline WithBiasOnConstant(Pipeline map, int constant)
    {
        if (map.Layers is not [Dense { Bias: { } bias } dense])
            return map;
        var weights = dense.Weights.Copy();
        Mat.Column(bias).CopyTo(weights.ColRange(constant, 1));
        return new(map.Inputs, new Dense(weights));
    }

    /// <summary>The places of [y; u] in [y; 1; u].</summary>
    private static int[] Without(int latent, int inputs = 0) =>
        [.. Enumerable.Range(0, latent), .. Enumerable.Range(latent + 1, inputs)];

    /// <summary>The places of [y; 1; u] in [y; u].</summary>
    private static int[] With(int latent, int inputs = 0) =>
        [.. Enumerable.Range(0, latent), PipelineEdits.New, .. Enumerable.Range(latent, inputs)];

    /// <summary>The same places in each column of a matrix that is stored column after column.</summary>
    private static int[] InEachColumn(int[] places, int rows, int columns) =>
        [
            .. from column in Enumerable.Range(0, columns)
            from place in places
            select place == PipelineEdits.New ? place : (column * rows) + place,
        ];

    /// <summary>Whether the weights make an output the same for every input, and that is the value.</summary>
    private static bool IsConstant(Pipeline pipeline, int output, double value)
    {
        bool ignoresInput = pipeline.Layers.LastOrDefault(layer => layer is not Scaling) switch
        {
            Dense dense => IsZero(dense.Weights.Row(output)),
            Network network => IsZero(network.Output.Weights.Row(output)) && IsZero(network.Skip.Row(output)),
            _ => false,
        };
        return ignoresInput && pipeline.Apply(new Mat<double>(pipeline.Inputs, 1))[output, 0] == value;
    }

    private static bool IsZero(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (value != 0)
                return false;
        }
        return true;
    }
}
