using System.IO.Compression;
using System.IO.Hashing;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Lists the arrays of NumPy's files: one in a .npy file, and any number in a .npz archive.</summary>
internal static class NumpyFile
{
    private const string Extension = ".npy";

    public static void ListOne(DataFile file, Catalogue catalogue)
    {
        var stream = catalogue.Own(file.Open());
        var header = NpyHeader.Read(stream, file.Length, file.Name);
        var type = header.RequireNumbers(file.Name);
        double extraBytes = file.Length - header.Length - (StoredArray.CountOf(header.Shape) * type.Size * type.Parts);
        if (extraBytes > 0)
        {
            throw NpyHeader.Damaged(
                file.Name,
                $"it goes on for {extraBytes:F0} bytes after its last number, "
                    + "as if several arrays were saved to one file"
            );
        }
        ReadNumbers Part(int part) => ArrayElements.InStream(stream, header.Length, type, part);
        var elements = new ArrayElements(Part(0), type.Parts == 1 ? null : Part(1));
        catalogue.Add(new(Variable: "", Label: "", header.Shape, header.FortranOrder, () => elements));
    }

    public static void ListArchive(DataFile file, Catalogue catalogue)
    {
        var archive = catalogue.Own(new ZipArchive(catalogue.Own(file.Open())));
        var pool = catalogue.Own(new StreamPool());
        foreach (var entry in archive.Entries)
        {
            if (!entry.FullName.EndsWith(Extension, StringComparison.Ordinal))
                continue;
            catalogue.CountEntry(depth: 0);
            catalogue.Add(Describe(entry, pool, file.Name));
        }
    }

    private static StoredArray Describe(ZipArchiveEntry entry, StreamPool pool, string file)
    {
        string variable = entry.FullName[..^Extension.Length];
        string place = $"{Wording.Quote(variable)} in {file}";
        using var stream = entry.Open();
        var header = NpyHeader.Read(stream, entry.Length, place);
        bool isNumeric = header.Type is not null;
        return new(variable, variable, isNumeric ? header.Shape : [], header.FortranOrder, Open)
        {
            IsNumeric = isNumeric,
        };

        ArrayElements Open()
        {
            var type = header.RequireNumbers(place);
            RequireChecksum(entry);
            ReadNumbers Part(int part) =>
                pool.Reader($"{part} {variable}", entry.Open, content =>
                    ArrayElements.InStream(content, header.Length, type, part)
                );
            return new(Part(0), type.Parts == 1 ? null : Part(1), Sequential: true);
        }
    }

    /// <summary>ZipArchive does not check the checksum of an entry.</summary>
    private static void RequireChecksum(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        var checksum = new Crc32();
        checksum.Append(stream);
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException($"the checksum of {Wording.Quote(entry.FullName)} is wrong");
    }
}
