using System.IO.Compression;
using System.Text.Encodings.Web;
using System.Text.Json;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>Writes a model file. The same model always gives the same bytes.</summary>
internal sealed class ModelWriter
{
    private static readonly JsonWriterOptions Layout = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly List<(string Name, Mat<double> Values, bool IsVector)> arrays = [];
    private readonly byte[] manifest;

    /// <summary>Refuses a model that cannot be saved, before anything is written.</summary>
    public ModelWriter(ModelParts model)
    {
        using var text = new MemoryStream();
        using (var json = new Utf8JsonWriter(text, Layout))
            Describe(json, model);
        manifest = [.. text.ToArray(), (byte)'\n'];
    }

    public void Write(Stream stream)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        using (var entry = Open(zip, ModelFormat.Manifest))
            entry.Write(manifest);
        foreach (var (name, values, isVector) in arrays)
        {
            using var entry = Open(zip, name + ".npy");
            if (isVector)
                Npy.Write(entry, values.Row(0));
            else
                Npy.Write(entry, values);
        }
    }

    // Fitted numbers hardly compress, and a compressor's output changes between releases of .NET.
    private static Stream Open(ZipArchive zip, string name)
    {
        var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
        entry.LastWriteTime = new DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
        return entry.Open();
    }

    private static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    // Each names its eigenvalue, since rounding on another machine may order those of equal modulus differently.
    private static void WriteResiduals(Utf8JsonWriter json, IEnumerable<(System.Numerics.Complex, double)> residuals)
    {
        json.WriteStartArray("residuals");
        foreach (var (eigenvalue, residual) in residuals)
        {
            json.WriteStartObject();
            json.WriteNumber("re", eigenvalue.Real);
            json.WriteNumber("im", eigenvalue.Imaginary);
            if (double.IsFinite(residual))
                json.WriteNumber("residual", residual);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private void Describe(Utf8JsonWriter json, ModelParts model)
    {
        json.WriteStartObject();
        json.WriteString("format", ModelFormat.Name);
        json.WriteNumber("version", ModelFormat.Version);
        json.WriteString("observables", ModelFormat.Word(model.Observables));
        json.WriteNumber("latent", model.Latent);
        json.WriteNumber("dt", model.Dt);
        json.WriteNumber("delays", model.Layout.Delays);
        json.WriteNumber("first_time", model.FirstTime);
        json.WriteStartObject("columns");
        WriteTexts(json, "states", model.Columns.States);
        WriteTexts(json, "inputs", model.Columns.Inputs);
        json.WriteString("time", model.Columns.Time);
        json.WriteString("time_unit", model.Columns.TimeUnit);
        json.WriteString("trajectory", model.Columns.Trajectory);
        json.WriteEndObject();
        GridFormat.Write(json, model.Columns.Grid);
        Describe(json, "encoder", model.Encoder);
        Describe(json, "decoder", model.Decoder);
        Add("K", model.Dynamics.K);
        Add("B", model.Dynamics.B);
        Add("first_state", model.FirstState);
        if (model.Ensemble is { } ensemble)
        {
            json.WriteNumber("bags", ensemble.Operators.Rows / model.Dynamics.Side);
            json.WriteNumber("interval_level", ensemble.Level);
            Add("bags", ensemble.Operators);
        }
        WriteTexts(json, "warnings", model.Warnings);
        if (model.Residuals is { } residuals)
            WriteResiduals(json, residuals);
        json.WritePropertyName("config");
        json.WriteRawValue(model.Config?.Trim() ?? "null");
        json.WriteStartObject("checksums");
        foreach (var (name, values, _) in arrays)
            json.WriteNumber(name, ModelFormat.Checksum(values));
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private void Describe(Utf8JsonWriter json, string name, Pipeline pipeline)
    {
        json.WriteStartArray(name);
        foreach (var (i, layer) in pipeline.Layers.Index())
        {
            json.WriteStartObject();
            Describe(json, $"{name}.{i}", layer);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private void Describe(Utf8JsonWriter json, string name, Layer layer)
    {
        switch (layer)
        {
            case Scaling scaling:
                json.WriteString("type", "scaling");
                Add(name + ".before", scaling.Before);
                Add(name + ".factor", scaling.Factor);
                Add(name + ".after", scaling.After);
                break;
            case Dense dense:
                json.WriteString("type", "dense");
                Add(name, dense);
                break;
            case Network network:
                json.WriteString("type", "network");
                json.WriteString("activation", ModelFormat.Word(network.Activation));
                json.WriteNumber("hidden_layers", network.Hidden.Length);
                foreach (var (i, hidden) in network.Hidden.Index())
                    Add($"{name}.hidden.{i}", hidden);
                Add(name + ".output", network.Output);
                Add(name + ".skip", network.Skip);
                break;
            case PolynomialLayer polynomial:
                json.WriteString("type", "polynomial");
                json.WriteString("basis", ModelFormat.Word(polynomial.Basis));
                json.WriteNumber("degree", polynomial.Degree);
                break;
            case RbfLayer rbf:
                json.WriteString("type", "rbf");
                json.WriteNumber("bandwidth", rbf.Bandwidth);
                Add(name + ".centres", rbf.Centres);
                break;
            case FourierLayer fourier:
                json.WriteString("type", "fourier");
                Add(name, fourier.Angles);
                break;
            case CustomLayer custom:
                throw new KoopmanException(
                    $"The model cannot be saved: its dictionary, {custom.Name}, is your own code, and a model file holds only numbers. Use a built-in dictionary."
                );
            default:
                throw new NotSupportedException($"{layer.GetType().Name} has no place in the model file.");
        }
    }

    private void Add(string name, Dense dense)
    {
        Add(name + ".weights", dense.Weights);
        if (dense.Bias is not null)
            Add(name + ".bias", dense.Bias);
    }

    private void Add(string name, double[] vector) => Add(name, new(vector, 1, vector.Length), isVector: true);

    private void Add(string name, Mat<double> values, bool isVector = false) =>
        arrays.Add(
            values.IsFinite()
                ? (name, values, isVector)
                : throw new KoopmanException(
                    $"The model cannot be saved: its array '{name}' holds a number that is not finite. The fit diverged; check the data and fit again."
                )
        );
}
