using System.Buffers;
using System.IO.Compression;
using System.Text.Encodings.Web;
using System.Text.Json;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>The manifest and the arrays of a model file. The same contents always give the same bytes.</summary>
internal sealed class ArchiveWriter
{
    private static readonly JsonWriterOptions Layout = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly List<(string Name, Mat<double> Values, bool IsVector)> arrays = [];
    private readonly ArrayBufferWriter<byte> manifest = new();

    /// <summary>Collects the contents, so that whatever is refused is refused before a byte is written.</summary>
    /// <param name="version">The version of the format.</param>
    /// <param name="describe">Writes the members of the manifest, and adds the arrays.</param>
    public ArchiveWriter(int version, Action<ArchiveWriter> describe)
    {
        using var json = new Utf8JsonWriter(manifest, Layout);
        Json = json;
        json.WriteStartObject();
        json.WriteString("format", ModelFormat.Name);
        json.WriteNumber("version", version);
        describe(this);
        json.WriteStartObject("checksums");
        foreach (var (name, values, _) in arrays)
            json.WriteNumber(name, ModelFormat.Checksum(values));
        json.WriteEndObject();
        json.WriteEndObject();
    }

    /// <summary>The manifest, while it is being described.</summary>
    public Utf8JsonWriter Json { get; }

    public void WriteTexts(string name, IEnumerable<string> texts)
    {
        Json.WriteStartArray(name);
        foreach (string text in texts)
            Json.WriteStringValue(text);
        Json.WriteEndArray();
    }

    public void Add(string name, double[] vector) => Add(name, new(vector, 1, vector.Length), isVector: true);

    public void Add(string name, Mat<double> matrix) => Add(name, matrix, isVector: false);

    /// <summary>Writes the zip, and leaves the stream open.</summary>
    public void WriteTo(Stream stream)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        using (var entry = zip.OpenStored(ModelFormat.Manifest))
        {
            entry.Write(manifest.WrittenSpan);
            entry.Write("\n"u8);
        }
        foreach (var (name, values, isVector) in arrays)
        {
            using var entry = zip.OpenStored(name + ".npy");
            if (isVector)
                Npy.Write(entry, values.Row(0));
            else
                Npy.Write(entry, values);
        }
    }

    private void Add(string name, Mat<double> values, bool isVector)
    {
        if (!values.IsFinite())
        {
            throw new KoopmanException(
                $"The model cannot be saved: its array '{name}' holds a number that is not finite. "
                    + "The fit diverged; check the data and fit again."
            );
        }
        arrays.Add((name, values, isVector));
    }
}
