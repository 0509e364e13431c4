using System.Globalization;
using System.Text.Json.Nodes;
using Google.Protobuf;
using KoopmanNet.Analysis;
using KoopmanNet.Storage;
using Onnx;

namespace KoopmanNet.Onnx;

/// <summary>Writes a model as one self-contained ONNX graph of standard operators, in the data's own units.</summary>
public static class OnnxExport
{
    // The oldest versions that have all we use, so that runtimes from 2021 on can load the file.
    private const int Opset = 14;
    private const int IrVersion = 7;

    /// <summary>
    /// Writes an ONNX file, and checks it against the model's own forecasts. If that fails, any earlier file stays
    /// whole.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="path">The file.</param>
    /// <param name="options">What to write.</param>
    /// <param name="data">Runs to take the check's starts from. The default is the first training state.</param>
    /// <exception cref="KoopmanException">The dictionary is your own, or the file cannot be written.</exception>
    public static ExportCheck ExportOnnx(
        this KoopmanModel model,
        string path,
        OnnxOptions? options = null,
        Trajectories? data = null
    )
    {
        options ??= new();
        var file = Build(model, options);
        var check = ExportCheck.Of(model, data, Float32PartsOf(options), ReencodingPeriod(model, options));
        AtomicFile.Write(path, file.WriteTo);
        return check;
    }

    /// <summary>Writes the file that <see cref="ExportOnnx"/> does, without checking its precision.</summary>
    /// <exception cref="KoopmanException">The dictionary is your own, or the file cannot be written.</exception>
    public static void SaveOnnx(this KoopmanModel model, string path, OnnxOptions? options = null) =>
        AtomicFile.Write(path, Build(model, options ?? new()).WriteTo);

    /// <summary>The bytes of an ONNX file, which an inference session takes as they are.</summary>
    /// <exception cref="KoopmanException">The model has a dictionary of your own.</exception>
    public static byte[] ToOnnx(this KoopmanModel model, OnnxOptions? options = null) =>
        Build(model, options ?? new()).ToByteArray();

    /// <summary>
    /// A large mean and an ill-conditioned dictionary both need float64, so only the graph for runtimes without it
    /// does everything in float32. Pieces that are chained pass their observables through tensors.
    /// </summary>
    private static Float32Parts Float32PartsOf(OnnxOptions options)
    {
        if (options.Precision == ExportPrecision.Float64)
            return default;
        if (options.Part == OnnxPart.Step)
            return Float32Parts.All;
        return new(Arguments: true, Observables: options.Part != OnnxPart.Forecast, Networks: true, Operations: false);
    }

    private static int ReencodingPeriod(KoopmanModel model, OnnxOptions options)
    {
        int period = model.Parts.ReencodingPeriod(options.AskedReencoding);
        if (options.Part is OnnxPart.Forecast or OnnxPart.Step)
            return period;
        if (options.ReencodeEvery > 0)
        {
            throw new KoopmanException(
                $"Only a forecast or a step can re-encode, and the part asked for is "
                    + $"the {ModelFormat.Word(options.Part)}. Leave out one of the two settings."
            );
        }
        return 0;
    }

    private static ModelProto Build(KoopmanModel model, OnnxOptions options)
    {
        KoopmanException.RequireDefined(options.Precision, "precision");
        int reencodeEvery = ReencodingPeriod(model, options);
        var nodes = new ModelNodes(model.Parts, Float32PartsOf(options));
        var graph = options.Part switch
        {
            OnnxPart.Forecast => ForecastGraph.Of(nodes, reencodeEvery),
            OnnxPart.Step => StepGraph.Of(nodes, reencodeEvery),
            OnnxPart.Encoder => PieceGraphs.Encoder(nodes),
            OnnxPart.Operator => PieceGraphs.Operator(nodes),
            OnnxPart.Decoder => PieceGraphs.Decoder(nodes),
            _ => throw new KoopmanException(
                $"There is no part {options.Part}. Choose one of {string.Join(", ", Enum.GetNames<OnnxPart>())}."
            ),
        };
        var metadata = Metadata(model, options.Part, reencodeEvery)
            .Where(entry => entry.Value is not null)
            .Select(entry => new StringStringEntryProto { Key = entry.Key, Value = entry.Value });
        return new()
        {
            IrVersion = IrVersion,
            OpsetImport = { new OperatorSetIdProto { Version = Opset } },
            ProducerName = "KoopmanNet",
            ProducerVersion = typeof(OnnxExport).Assembly.GetName().Version!.ToString(3),
            Graph = graph.Proto,
            MetadataProps = { metadata },
        };
    }

    private static (string Key, string? Value)[] Metadata(KoopmanModel model, OnnxPart part, int reencodeEvery)
    {
        var eigenvalues = model.Spectrum.Eigenvalues.Select(eigenvalue => new JsonObject
        {
            ["re"] = eigenvalue.Value.Real,
            ["im"] = eigenvalue.Value.Imaginary,
        });
        return
        [
            ("part", ModelFormat.Word(part)),
            ("observables", ModelFormat.Word(model.Observables)),
            ("states", List(model.Columns.States.Select(name => (JsonNode)name))),
            ("inputs", List(model.Columns.Inputs.Select(name => (JsonNode)name))),
            ("time", model.Columns.Time),
            ("time_unit", model.Columns.TimeUnit),
            ("dt", Text(model.Dt)),
            ("delays", Text(model.Delays)),
            ("input_delays", Text(model.InputDelays)),
            ("input_effect", ModelFormat.Word(model.InputEffect)),
            ("feedthrough", model.Feedthrough ? "true" : "false"),
            ("reencode_every", Text(reencodeEvery)),
            ("eigenvalues", List(eigenvalues)),
        ];
    }

    private static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);

    private static string List(IEnumerable<JsonNode> items) => new JsonArray([.. items]).ToJsonString();
}
