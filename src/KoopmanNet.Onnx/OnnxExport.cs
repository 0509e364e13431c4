using System.Globalization;
using System.Text.Json.Nodes;
using Google.Protobuf;
using KoopmanNet.Models;
using KoopmanNet.Storage;
using Onnx;

namespace KoopmanNet.Onnx;

/// <summary>Writes a model as one self-contained ONNX graph of standard operators, in the data's own units.</summary>
public static class OnnxExport
{
    // The oldest versions that have all we use, so that runtimes from 2021 on can load the file.
    private const int Opset = 14,
        IrVersion = 7;

    /// <summary>Writes an ONNX file. If that fails, any earlier file stays whole.</summary>
    /// <exception cref="KoopmanException">The model has a dictionary of your own, or the file cannot be written.</exception>
    public static void SaveOnnx(this KoopmanModel model, string path, OnnxOptions? options = null) =>
        AtomicFile.Write(path, Build(model, options ?? new()).WriteTo);

    /// <summary>The bytes of an ONNX file, which an inference session takes as they are.</summary>
    /// <exception cref="KoopmanException">The model has a dictionary of your own.</exception>
    public static byte[] ToOnnx(this KoopmanModel model, OnnxOptions? options = null) =>
        Build(model, options ?? new()).ToByteArray();

    private static ModelProto Build(KoopmanModel model, OnnxOptions options)
    {
        ForecastChecks.RequireReencoding(options.ReencodeEvery);
        if (options.ReencodeEvery > 0 && options.Part != OnnxPart.Forecast)
        {
            throw new KoopmanException(
                $"Only a whole forecast can re-encode, and the part asked for is the {ModelFormat.Word(options.Part)}. Leave out one of the two settings."
            );
        }
        var graphs = new ModelGraphs(model.Parts);
        var graph = options.Part switch
        {
            OnnxPart.Forecast => graphs.Forecast(options.ReencodeEvery),
            OnnxPart.Encoder => graphs.Encoder(),
            OnnxPart.Operator => graphs.Operator(),
            OnnxPart.Decoder => graphs.Decoder(),
            _ => throw new KoopmanException(
                $"There is no part {options.Part}. Choose one of {string.Join(", ", Enum.GetNames<OnnxPart>())}."
            ),
        };
        var metadata = Metadata(model, options).Where(entry => entry.Value is not null);
        return new()
        {
            IrVersion = IrVersion,
            OpsetImport = { new OperatorSetIdProto { Version = Opset } },
            ProducerName = "KoopmanNet",
            ProducerVersion = typeof(OnnxExport).Assembly.GetName().Version!.ToString(3),
            Graph = graph.Proto,
            MetadataProps =
            {
                metadata.Select(entry => new StringStringEntryProto { Key = entry.Key, Value = entry.Value }),
            },
        };
    }

    private static (string Key, string? Value)[] Metadata(KoopmanModel model, OnnxOptions options) =>
        [
            ("part", ModelFormat.Word(options.Part)),
            ("observables", ModelFormat.Word(model.Observables)),
            ("states", List(model.Columns.States.Select(name => (JsonNode)name))),
            ("inputs", List(model.Columns.Inputs.Select(name => (JsonNode)name))),
            ("time", model.Columns.Time),
            ("time_unit", model.Columns.TimeUnit),
            ("dt", model.Dt.ToString(CultureInfo.InvariantCulture)),
            ("delays", model.Delays.ToString(CultureInfo.InvariantCulture)),
            ("reencode_every", options.ReencodeEvery.ToString(CultureInfo.InvariantCulture)),
            (
                "eigenvalues",
                List(
                    model.Spectrum.Eigenvalues.Select(e => new JsonObject
                    {
                        ["re"] = e.Value.Real,
                        ["im"] = e.Value.Imaginary,
                    })
                )
            ),
        ];

    private static string List(IEnumerable<JsonNode> items) => new JsonArray([.. items]).ToJsonString();
}
