using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text.Json;
using System.Text.Unicode;
using KoopmanNet.Numerics;

namespace KoopmanNet.Storage;

/// <summary>
/// The zip of a model file, whose version, sizes and checksums it checks. Damage is an
/// <see cref="InvalidDataException"/> that gives the cause.
/// </summary>
internal sealed class ModelArchive
{
    private const int MostManifestBytes = 1 << 29;
    private const int MostExpansion = 100;
    private const int AlwaysAllowedBytes = 1 << 26;

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ModelField> checksums;

    public ModelArchive(ZipArchive zip, long length, string name)
    {
        this.zip = zip;
        RequirePlausibleSizes(zip, length);
        Manifest = ReadManifest(zip);
        if (Manifest["format"].Text() != ModelFormat.Name)
            throw new InvalidDataException($"its 'format' is not '{ModelFormat.Name}'");
        Version = Manifest["version"].Integer(1, int.MaxValue);
        if (Version > ModelFormat.Version)
        {
            throw new KoopmanException(
                $"{name} has format version {Version}, from a newer KoopmanNet, "
                    + $"and this one reads up to version {ModelFormat.Version}. Update KoopmanNet."
            );
        }
        checksums = Manifest["checksums"].Members();
        foreach (string entry in zip.Entries.Select(entry => entry.FullName))
        {
            if (entry.EndsWith(".npy", StringComparison.Ordinal) && !Has(entry[..^".npy".Length]))
                throw new InvalidDataException($"{entry} has no checksum in {ModelFormat.Manifest}");
        }
    }

    public ModelField Manifest { get; }

    public int Version { get; }

    public bool Has(string array) => checksums.ContainsKey(array);

    /// <summary>Reads an array. A side that is null may have any length from 1 up.</summary>
    public Mat<double> Matrix(string array, int? rows, int? cols)
    {
        var values = ReadArray(array);
        if (!Fits(values.Rows, rows) || !Fits(values.Cols, cols))
        {
            throw new InvalidDataException(
                $"{array}.npy is {values.Rows} × {values.Cols}, where the model needs {Text(rows)} × {Text(cols)}"
            );
        }
        if (ModelFormat.Checksum(values) != checksums[array].Number())
            throw new InvalidDataException($"{array}.npy does not match its checksum");
        if (!values.IsFinite())
            throw new InvalidDataException($"{array}.npy holds a number that is not finite");
        return values;

        static bool Fits(int length, int? wanted) => wanted is null ? length >= 1 : length == wanted;
        static string Text(int? wanted) => wanted?.ToString(CultureInfo.InvariantCulture) ?? "some";
    }

    public double[] Vector(string array, int length) => Matrix(array, 1, length).Data;

    /// <summary>We store entries as they are, but a user's own zip tool may have deflated them.</summary>
    private static void RequirePlausibleSizes(ZipArchive zip, long length)
    {
        double claimed = zip.Entries.Sum(entry => (double)(ulong)entry.Length);
        double allowed = Math.Max(AlwaysAllowedBytes, (double)MostExpansion * length);
        bool overflowsFile = zip.Entries.Any(entry => (ulong)entry.CompressedLength > (ulong)length);
        if (claimed > allowed || overflowsFile)
            throw new InvalidDataException($"its entries claim {claimed:N0} bytes, too many for a file of {length:N0}");
    }

    private static ModelField ReadManifest(ZipArchive zip)
    {
        const string Name = ModelFormat.Manifest;
        var entry = zip.GetEntry(Name) ?? throw new InvalidDataException($"it is a zip with no {Name}");
        if (entry.Length > MostManifestBytes)
        {
            throw new InvalidDataException(
                $"{Name} claims {entry.Length:N0} bytes, and the limit is {MostManifestBytes:N0}"
            );
        }
        byte[] bytes = new byte[entry.Length];
        using var stream = entry.Open();
        int count = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (count < bytes.Length || Crc32.HashToUInt32(bytes) != entry.Crc32)
            throw new InvalidDataException($"{Name} does not match its checksum");

        // An editor may have added a byte-order mark.
        var mark = "\uFEFF"u8;
        var text = bytes.AsSpan(bytes.AsSpan().StartsWith(mark) ? mark.Length : 0);
        if (!Utf8.IsValid(text))
            throw new InvalidDataException($"{Name} is not UTF-8");
        try
        {
            return new(JsonElement.Parse(text), "");
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"{Name} is not valid JSON at line {e.LineNumber + 1}", e);
        }
    }

    private Mat<double> ReadArray(string array)
    {
        if (!Has(array) || zip.GetEntry(array + ".npy") is not { } entry)
            throw new InvalidDataException($"{array}.npy is missing");
        try
        {
            using var stream = entry.Open();
            return Npy.ReadMatrix(stream, entry.Length, entry.FullName);
        }
        catch (KoopmanException e)
        {
            // The first sentence is the cause. The rest is advice on data files.
            throw new InvalidDataException(e.Message.Split(". ")[0], e);
        }
    }
}
