using System.IO.Compression;
using System.IO.Hashing;
using System.Text.Json;
using System.Text.Unicode;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>The zip of a model file, whose version, sizes and checksums it checks. Damage is an <see cref="InvalidDataException"/> that gives the cause.</summary>
internal sealed class ModelArchive
{
    private const int MostManifestBytes = 1 << 29,
        MostExpansion = 100,
        AlwaysAllowedBytes = 1 << 26;

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ModelField> checksums;

    public ModelArchive(ZipArchive zip, long length, string name)
    {
        this.zip = zip;
        // We store entries as they are, but a user's own zip tool may have deflated them.
        double claimed = zip.Entries.Sum(entry => (double)(ulong)entry.Length);
        if (
            claimed > Math.Max(AlwaysAllowedBytes, (double)MostExpansion * length)
            || zip.Entries.Any(entry => (ulong)entry.CompressedLength > (ulong)length)
        )
        {
            throw new InvalidDataException($"its entries claim {claimed:N0} bytes, too many for a file of {length:N0}");
        }
        Manifest = ReadManifest(
            zip.GetEntry(ModelFormat.Manifest)
                ?? throw new InvalidDataException($"it is a zip with no {ModelFormat.Manifest}")
        );
        if (Manifest["format"].Text() != ModelFormat.Name)
            throw new InvalidDataException($"its 'format' is not '{ModelFormat.Name}'");
        if (Manifest["version"].Integer(1, int.MaxValue) is var version and > ModelFormat.Version)
        {
            throw new KoopmanException(
                $"{name} has format version {version}, from a newer KoopmanNet, and this one reads up to version {ModelFormat.Version}. Update KoopmanNet."
            );
        }
        checksums = Manifest["checksums"].Members();
        if (
            zip.Entries.FirstOrDefault(entry =>
                entry.FullName.EndsWith(".npy", StringComparison.Ordinal) && !Has(entry.FullName[..^4])
            ) is
            { } stray
        )
            throw new InvalidDataException($"{stray.FullName} has no checksum in {ModelFormat.Manifest}");
    }

    public ModelField Manifest { get; }

    public bool Has(string array) => checksums.ContainsKey(array);

    /// <summary>Reads an array. A side that is null may have any length from 1 up.</summary>
    public Mat<double> Matrix(string array, int? rows, int? cols)
    {
        if (!Has(array) || zip.GetEntry(array + ".npy") is not { } entry)
            throw new InvalidDataException($"{array}.npy is missing");
        Mat<double> values;
        try
        {
            using var stream = entry.Open();
            values = Npy.ReadMatrix(stream, entry.Length, entry.FullName);
        }
        catch (KoopmanException e)
        {
            // The first sentence is the cause. The rest is advice on data files.
            throw new InvalidDataException(e.Message.Split(". ")[0], e);
        }
        if (values.Rows != (rows ?? Math.Max(values.Rows, 1)) || values.Cols != (cols ?? Math.Max(values.Cols, 1)))
        {
            throw new InvalidDataException(
                $"{array}.npy is {values.Rows} × {values.Cols}, where the model needs {(object?)rows ?? "some"} × {(object?)cols ?? "some"}"
            );
        }
        if (ModelFormat.Checksum(values) != checksums[array].Number())
            throw new InvalidDataException($"{array}.npy does not match its checksum");
        return values.IsFinite()
            ? values
            : throw new InvalidDataException($"{array}.npy holds a number that is not finite");
    }

    public double[] Vector(string array, int length) => Matrix(array, 1, length).Data;

    private static ModelField ReadManifest(ZipArchiveEntry entry)
    {
        if (entry.Length > MostManifestBytes)
            throw new InvalidDataException(
                $"{entry.FullName} claims {entry.Length:N0} bytes, and the limit is {MostManifestBytes:N0}"
            );
        byte[] bytes = new byte[entry.Length];
        using var stream = entry.Open();
        if (
            stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length
            || Crc32.HashToUInt32(bytes) != entry.Crc32
        )
            throw new InvalidDataException($"{entry.FullName} does not match its checksum");
        // An editor may have added a byte-order mark.
        var text = bytes.AsSpan(bytes.AsSpan().StartsWith("\uFEFF"u8) ? 3 : 0);
        try
        {
            return Utf8.IsValid(text)
                ? new(JsonElement.Parse(text), "")
                : throw new InvalidDataException($"{entry.FullName} is not UTF-8");
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"{entry.FullName} is not valid JSON at line {e.LineNumber + 1}", e);
        }
    }
}
