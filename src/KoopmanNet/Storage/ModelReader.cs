using System.IO.Compression;
using KoopmanNet.Data;
using KoopmanNet.Models;

namespace KoopmanNet.Storage;

/// <summary>Reads a model file. Nothing is allocated on the word of a size that the file's own length does not bear out.</summary>
internal sealed class ModelReader(ModelArchive archive)
{
    private const int MostLayers = 32,
        MostHiddenLayers = 1000,
        WidestHidden = 1 << 16;

    public static ModelParts Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new KoopmanException(
                Directory.Exists(path)
                    ? $"{path} is a folder. Name a model file, such as {Path.Combine(path, "model.koopman")}."
                    : $"There is no model file '{path}'. Check the path."
            );
        }
        try
        {
            using var stream = File.OpenRead(path);
            return Read(stream, path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new KoopmanException(
                $"Cannot read {path}: {e.Message.TrimEnd('.')}. Check that you may read the file.",
                e
            );
        }
    }

    /// <summary>Reads from the stream's position to its end.</summary>
    public static ModelParts Read(Stream stream, string name)
    {
        try
        {
            // A zip is read from its end, by offsets from its start.
            if (!stream.CanSeek || stream.Position != 0)
                stream = Buffered(stream);
            using var zip = Open(stream);
            return new ModelReader(new(zip, stream.Length, name)).Parts();
        }
        // The last three are what ZipArchive and JsonElement throw for an offset out of range and for half a surrogate pair.
        catch (Exception e)
            when (e is InvalidDataException or IOException or ArgumentOutOfRangeException or InvalidOperationException)
        {
            throw new KoopmanException(
                $"{name} is damaged, or is not a Koopman model: {e.Message.TrimEnd('.')}. Copy the model file again, or train it again.",
                e
            );
        }
    }

    private static MemoryStream Buffered(Stream stream)
    {
        var copy = new MemoryStream();
        stream.CopyTo(copy);
        copy.Position = 0;
        return copy;
    }

    private static ZipArchive Open(Stream stream)
    {
        Span<byte> start = stackalloc byte[2];
        if (stream.ReadAtLeast(start, 2, throwOnEndOfStream: false) == 0 || !start.SequenceEqual("PK"u8))
            throw new InvalidDataException(stream.Length == 0 ? "it is empty" : "it is not a zip file");
        try
        {
            return new(stream, ZipArchiveMode.Read, leaveOpen: true);
        }
        catch (InvalidDataException e)
        {
            throw new InvalidDataException(
                "it is truncated, since the zip's list of entries is missing from its end",
                e
            );
        }
    }

    private static (System.Numerics.Complex, double) Residual(ModelField field) =>
        (
            new(field["re"].Number(), field["im"].Number()),
            field["residual"].IsAbsent ? double.NaN : field["residual"].Number()
        );

    private ModelParts Parts()
    {
        ModelField manifest = archive.Manifest,
            names = manifest["columns"];
        var columns = new ColumnNames
        {
            States = names["states"].Texts(Limits.Channels),
            Inputs = names["inputs"].Texts(Limits.Channels),
            Time = names["time"].OptionalText(),
            TimeUnit = names["time_unit"].OptionalText(),
            Trajectory = names["trajectory"].OptionalText(),
        };
        int channels =
            columns.States.Count > 0 ? columns.States.Count : throw names["states"].Wrong("one name or more");
        columns = columns with { Grid = GridFormat.Read(manifest["grid"], channels) };
        int delays = manifest["delays"].Integer(0, Math.Min(Limits.Delays, (Limits.Values / channels) - 1));
        double[] first = archive.Vector("first_state", channels * (delays + 1));
        var encoder = Pipeline("encoder", first.Length);
        int side = encoder.Outputs;
        if (side > Limits.Features)
            throw new InvalidDataException($"it has {side:N0} observables, and the limit is {Limits.Features:N0}");
        var decoder = Pipeline("decoder", side);
        if (decoder.Outputs != channels)
            throw new InvalidDataException($"its decoder gives {decoder.Outputs} numbers for {channels} channels");
        return new()
        {
            Observables = manifest["observables"].Word<ObservableKind>(),
            Latent = manifest["latent"].Integer(1, side),
            Columns = columns,
            Dt = manifest["dt"].Positive(),
            Layout = StateLayout.Of(columns, delays),
            Encoder = encoder,
            Dynamics = new(archive.Matrix("K", side, side), archive.Matrix("B", side, columns.Inputs.Count)),
            Decoder = decoder,
            FirstState = first,
            FirstTime = manifest["first_time"].Number(),
            Ensemble = manifest["bags"].IsAbsent
                ? null
                : new(
                    archive.Matrix(
                        "bags",
                        side * manifest["bags"].Integer(10, BaggingOptions.MostBags),
                        side + columns.Inputs.Count
                    ),
                    manifest["interval_level"].Number() is var level and >= 0.5 and < 1
                        ? level
                        : throw manifest["interval_level"].Wrong("from 0.5 to below 1")
                ),
            Warnings = manifest["warnings"].Texts(int.MaxValue),
            Residuals = manifest["residuals"].IsAbsent ? null : [.. manifest["residuals"].Items(side).Select(Residual)],
            Config = manifest["config"].Json(),
        };
    }

    private Pipeline Pipeline(string name, int inputs)
    {
        var pipeline = new Pipeline(inputs);
        foreach (var (i, field) in archive.Manifest[name].Items(MostLayers).Index())
            pipeline = pipeline.Then(Layer(field, $"{name}.{i}", pipeline.Outputs));
        return pipeline;
    }

    private Layer Layer(ModelField field, string name, int inputs) =>
        field["type"].Text() switch
        {
            "scaling" => new Scaling(
                archive.Vector(name + ".before", inputs),
                archive.Vector(name + ".factor", inputs),
                archive.Vector(name + ".after", inputs)
            ),
            "dense" => Dense(name, inputs),
            "network" => Network(field, name, inputs),
            "polynomial" => field["degree"].Integer(1, Limits.Features) is var degree
            && PolynomialLayer.Count(inputs, degree) <= Limits.Features
                ? new PolynomialLayer(inputs, degree, field["basis"].Word<PolynomialBasis>())
                : throw field["degree"].Wrong($"low enough for {Limits.Features} observables"),
            "rbf" => new RbfLayer(archive.Matrix(name + ".centres", null, inputs), field["bandwidth"].Positive()),
            "fourier" => new FourierLayer(Dense(name, inputs)),
            _ => throw field["type"].Wrong("one of scaling, dense, network, polynomial, rbf, fourier"),
        };

    private Dense Dense(string name, int inputs)
    {
        var weights = archive.Matrix(name + ".weights", null, inputs);
        return new(weights, archive.Has(name + ".bias") ? archive.Vector(name + ".bias", weights.Rows) : null);
    }

    private Network Network(ModelField field, string name, int inputs)
    {
        var hidden = new Dense[field["hidden_layers"].Integer(0, MostHiddenLayers)];
        int width = inputs;
        for (int i = 0; i < hidden.Length; i++)
        {
            hidden[i] = Dense($"{name}.hidden.{i}", width);
            width = hidden[i].Outputs;
            if (width > WidestHidden)
                throw new InvalidDataException(
                    $"a hidden layer has {width:N0} units, and the limit is {WidestHidden:N0}"
                );
        }
        var output = Dense(name + ".output", width);
        return new(
            hidden,
            output,
            archive.Matrix(name + ".skip", output.Outputs, inputs),
            field["activation"].Word<Activation>()
        );
    }
}
