using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// Reads a model from its file. Nothing is allocated on the word of a size that the file's length does not bear out.
/// </summary>
internal static class ModelReader
{
    private const int FewestBags = 10;

    public static ModelParts Read(ModelArchive archive)
    {
        var manifest = archive.Manifest;
        var columns = ReadColumns(manifest);
        var layout = ReadLayout(archive, columns);
        double[] firstState = archive.Vector("first_state", layout.Size);

        var encoder = Pipeline.Read(archive, "encoder", layout.EncoderSize);
        int side = encoder.Outputs;
        if (side > Limits.Features)
            throw new InvalidDataException($"it has {side:N0} observables, and the limit is {Limits.Features:N0}");
        var decoder = Pipeline.Read(archive, "decoder", side + layout.DirectInputs);
        if (decoder.Outputs != layout.Channels)
        {
            throw new InvalidDataException(
                $"its decoder gives {decoder.Outputs} numbers for {layout.Channels} channels"
            );
        }
        var dynamics = ReadDynamics(archive, side, layout.Inputs);
        var residuals = manifest["residuals"];
        var reencoding = manifest["reencode_every"];
        return new()
        {
            Observables = manifest["observables"].Word<ObservableKind>(),
            Latent = manifest["latent"].Integer(1, side),
            Columns = columns,
            Dt = manifest["dt"].Positive(),
            Layout = layout,
            Encoder = encoder,
            Dynamics = dynamics,
            Decoder = decoder,
            FirstState = firstState,
            FirstInput = layout.Feedthrough ? archive.Vector("first_input", layout.Inputs) : [],
            FirstTime = manifest["first_time"].Number(),
            ReencodeEvery = reencoding.IsAbsent ? 0 : reencoding.Integer(0, int.MaxValue),
            Angles = ReadAngles(manifest["angles"], layout.Channels),
            Ensemble = manifest["bags"].IsAbsent ? null : ReadEnsemble(archive, dynamics),
            Bands = TrustFormat.ReadBands(archive, layout.Channels),
            Range = TrustFormat.ReadRange(archive, layout.Channels, layout.Inputs),
            Warnings = manifest["warnings"].Texts(int.MaxValue),
            Residuals = residuals.IsAbsent ? null : [.. residuals.Items(side).Select(ReadResidual)],
            Config = manifest["config"].Json(),
        };
    }

    private static ColumnNames ReadColumns(ModelField manifest)
    {
        var names = manifest["columns"];
        string[] states = names["states"].Texts(Limits.Channels);
        if (states.Length == 0)
            throw names["states"].Wrong("one name or more");
        return new()
        {
            States = states,
            Inputs = names["inputs"].Texts(Limits.Channels),
            Time = names["time"].OptionalText(),
            TimeUnit = names["time_unit"].OptionalText(),
            TimeOrigin = names["time_origin"].OptionalText(),
            Trajectory = names["trajectory"].OptionalText(),
            Grid = GridFormat.Read(manifest["grid"], states.Length),
        };
    }

    private static StateLayout ReadLayout(ModelArchive archive, ColumnNames columns)
    {
        var manifest = archive.Manifest;
        int mostDelays = Math.Min(Limits.Delays, (Limits.Values / columns.States.Count) - 1);
        var layout = StateLayout.Of(columns, manifest["delays"].Integer(0, mostDelays));
        if (archive.Version < ModelFormat.PlantVersion || layout.Inputs == 0)
            return layout;
        return layout with
        {
            InputDelays = manifest["input_delays"].Integer(0, Math.Min(Limits.Delays, Limits.Values / layout.Inputs)),
            Feedthrough = manifest["feedthrough"].Boolean(),
        };
    }

    private static Dynamics ReadDynamics(ModelArchive archive, int side, int inputs)
    {
        var linear = new Dynamics(archive.Matrix("K", side, side), archive.Matrix("B", side, inputs));
        // Either sign of a gain is enough, so that a file that lost the other is refused and not misread.
        if (archive.Manifest["input_gain"].IsAbsent && !archive.Has("input_centre"))
            return linear;
        var map = Pipeline.Read(archive, "input_gain", side + inputs);
        if (map.Outputs != (long)side * inputs || inputs == 0)
        {
            throw new InvalidDataException(
                $"its input gain gives {map.Outputs} numbers for {side} observables and {inputs} inputs"
            );
        }
        return linear with { Gain = new(map, archive.Vector("input_centre", inputs)) };
    }

    private static Angles ReadAngles(ModelField list, int channels)
    {
        return list.IsAbsent ? Angles.None : new([.. list.Items(channels).Select(ReadAngle)]);

        Angle ReadAngle(ModelField angle) =>
            new(angle["channel"].Integer(0, channels - 1), angle["turn"].Positive(), angle["lowest"].Number());
    }

    private static Ensemble ReadEnsemble(ModelArchive archive, Dynamics dynamics)
    {
        var manifest = archive.Manifest;
        int rows = dynamics.Side * manifest["bags"].Integer(FewestBags, Limits.Bags);
        int linear = dynamics.Side + dynamics.Inputs;
        var operators = archive.Matrix("bags", rows, dynamics.Gain is null ? linear : null);
        if (operators.Cols != linear && operators.Cols != linear + (dynamics.Side * dynamics.Inputs))
            throw new InvalidDataException(
                $"bags.npy has {operators.Cols} columns, which fit neither [K B] nor [K B N]"
            );
        double level = manifest["interval_level"].Number();
        if (level is < 0.5 or >= 1)
            throw manifest["interval_level"].Wrong("from 0.5 to below 1");
        return new(operators, level);
    }

    private static (Complex, double) ReadResidual(ModelField pair)
    {
        var eigenvalue = new Complex(pair["re"].Number(), pair["im"].Number());
        return (eigenvalue, pair["residual"].IsAbsent ? double.NaN : pair["residual"].Number());
    }
}
