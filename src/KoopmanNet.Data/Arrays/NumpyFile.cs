using System.IO.Compression;
using System.IO.Hashing;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Lists the arrays of .npy and .npz files.</summary>
internal static class NumpyFile
{
    public static void ListOne(DataFile file, Catalogue catalogue)
    {
        var stream = catalogue.Own(file.Open());
        var header = NpyHeader.Read(stream, file.Length, file.Name);
        var type = header.RequireNumbers(file.Name);
        if (
            file.Length
                - header.Length
                - header.Shape.Aggregate((double)type.Size * type.Parts, (bytes, axis) => bytes * axis)
            is > 0
                and var extra
        )
            throw NpyHeader.Damaged(
                file.Name,
                $"it goes on for {extra:F0} bytes after its last number, as if several arrays were saved to one file"
            );
        catalogue.Add(
            new("", "", header.Shape, header.FortranOrder, () =>
                new(
                    Numbers.From(stream, header.Length, type),
                    type.Parts == 1 ? null : Numbers.From(stream, header.Length, type, 1)
                )
            )
        );
    }

    public static void ListArchive(DataFile file, Catalogue catalogue)
    {
        var zip = catalogue.Own(new ZipArchive(catalogue.Own(file.Open())));
        var pool = catalogue.Own(new StreamPool());
        foreach (var entry in zip.Entries.Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal)))
        {
            catalogue.Enter(0);
            string variable = entry.FullName[..^4],
                name = $"{Wording.Quote(variable)} in {file.Name}";
            using var stream = entry.Open();
            var header = NpyHeader.Read(stream, entry.Length, name);
            catalogue.Add(new(variable, variable, header.Type is null ? [] : header.Shape, header.FortranOrder, () =>
                {
                    var type = header.RequireNumbers(name);
                    ReadNumbers Part(int part) =>
                        pool.Reader($"{part} {variable}", entry.Open, content =>
                            Numbers.From(content, header.Length, type, part)
                        );
                    RequireChecksum(entry);
                    return new(Part(0), type.Parts == 1 ? null : Part(1), Sequential: true);
                }) { IsNumeric = header.Type is not null });
        }
    }

    // ZipArchive does not check it.
    private static void RequireChecksum(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        var checksum = new Crc32();
        checksum.Append(stream);
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException($"the checksum of {Wording.Quote(entry.FullName)} is wrong");
    }
}
