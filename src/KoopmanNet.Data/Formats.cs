using System.Buffers;
using System.IO.Compression;
using KoopmanNet.Data.Hdf5;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Knows a file's format by its first bytes, whatever its name.</summary>
internal static class Formats
{
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create(" \t\r\n+-.,0123456789eENaIinf"u8);

    private enum Format
    {
        Text,
        Npy,
        Npz,
        Mat,
        Hdf5,
        ClassicNetCdf,
        Parquet,
        Workbook,
    }

    /// <summary>The tables of a file. Each can be read until the next is asked for.</summary>
    public static IEnumerable<Table> Open(string path, ReadOptions options, Notes notes)
    {
        var (name, part) = FilePatterns.Split(path);
        var file = new DataFile(name);
        options = part is null ? options : options with { Variable = part, Sheet = part };
        var format = Detect(file);
        if (part is not null && format is Format.Text or Format.Npy or Format.Parquet)
            throw new KoopmanException($"{name} has no variables or sheets, so ':{part}' names nothing. Remove it.");
        using var catalogue = Catalogue(file, format);
        KoopmanException.Require(
            catalogue is not null || !options.IsField || options.Model is not null,
            "data.time_axis",
            $"{name} is a table, and time_axis and run_axis name the axes of an array. Remove them; "
                + "if time runs along its columns, set data.snapshots_are_columns to true."
        );
        var tables = format switch
        {
            Format.Text => [DelimitedText.Open(file, options, notes)],
            Format.Parquet => ParquetTable.Open(file, options, notes),
            Format.Workbook => Workbook.Open(file, options, notes),
            Format.Npy => ArrayTables(catalogue!, name, options with { Variable = null }, notes),
            _ => ArrayTables(catalogue!, name, options, notes),
        };
        foreach (var table in tables)
            yield return table;
    }

    /// <summary>The arrays in a file, or null for a format that does not hold arrays.</summary>
    public static Catalogue? Catalogue(DataFile file) => Catalogue(file, Detect(file));

    /// <summary>The sheets that hold numbers, or none for a file that is not a workbook.</summary>
    public static IReadOnlyList<string> Sheets(DataFile file) =>
        Detect(file) == Format.Workbook
            ? [.. Workbook.Sheets(file).Where(sheet => sheet.HasNumbers).Select(sheet => sheet.Name)]
            : [];

    private static Catalogue? Catalogue(DataFile file, Format format) =>
        format switch
        {
            Format.Npy => Data.Catalogue.Of(file, NumpyFile.ListOne),
            Format.Npz => Data.Catalogue.Of(file, NumpyFile.ListArchive),
            Format.Mat => Data.Catalogue.Of(file, MatFile.List),
            Format.Hdf5 => Data.Catalogue.Of(file, Hdf5File.List),
            Format.ClassicNetCdf => Data.Catalogue.Of(file, ClassicNetCdfFile.List),
            _ => null,
        };

    private static IEnumerable<Table> ArrayTables(Catalogue catalogue, string name, ReadOptions options, Notes notes)
    {
        if (ArrayField.Find(catalogue, name, options) is { } field)
            return FieldTables.Of(field.Runs(), options, notes);
        var variables = VariableChoice.Choose(catalogue, name, options, notes);
        return ArrayJoin.Tables(name, variables, options, notes);
    }

    private static Format Detect(DataFile file)
    {
        byte[] start = file.Start(4096 + 8);
        var format = BySignature(start);
        if (format == Format.Text && HasHdf5AfterUserBlock(file))
            return Format.Hdf5;
        if (format == Format.Text)
            RequireText(file.Name, start);
        else if (file.IsCompressed)
        {
            throw new KoopmanException(
                $"{file.Name} is compressed with gzip, which is read only for text. Unpack it first."
            );
        }
        return format == Format.Npz ? DetectZip(file) : format;
    }

    /// <summary>Every zip archive counts as .npz here, and whatever has no signature as text.</summary>
    private static Format BySignature(ReadOnlySpan<byte> start)
    {
        if (start.StartsWith(NpyHeader.Magic))
            return Format.Npy;
        if (start.StartsWith(Hdf5Storage.Signature))
            return Format.Hdf5;
        // MATLAB's header ends with its version and byte order.
        if (start.Length >= 128 && start[124..128] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'])
            return Format.Mat;
        return start switch
        {
            // A text file may start with a column called PAR1, but no control character follows that.
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32 and not (9 or 10 or 13), ..] => Format.Parquet,
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => Format.Npz,
            [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => Format.ClassicNetCdf,
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Format.Workbook,
            _ => Format.Text,
        };
    }

    /// <summary>Anything may come before an HDF5 file's own start, as MATLAB's header does in version 7.3.</summary>
    private static bool HasHdf5AfterUserBlock(DataFile file)
    {
        using var stream = file.Open();
        return stream.CanSeek && Hdf5Storage.FindSuperblock(stream) is not null;
    }

    /// <summary>Refuses, by name, the files with no known signature that are not tables of text either.</summary>
    private static void RequireText(string name, ReadOnlySpan<byte> start)
    {
        if (start is [0x80, >= 2 and <= 5, ..])
        {
            throw new KoopmanException(
                $"{name} is a Python pickle, and pickles are never loaded, since they can run code. "
                    + "Save the data with numpy.save or as CSV."
            );
        }
        bool isHdf4 = start is [0x0E, 0x03, 0x13, 0x01, ..];
        bool isGrib = start.StartsWith("GRIB"u8) && start.Contains((byte)0);
        if (isHdf4 || isGrib)
            throw new KoopmanException(
                $"{name} is an HDF4 or GRIB file, which is not read here. Convert it to NetCDF."
            );
        if (start.StartsWith("version https://git-lfs"u8))
            throw new KoopmanException($"{name} is a Git LFS pointer, not the data. Run git lfs pull.");

        string extension = Path.GetExtension(name).ToLowerInvariant();
        if (extension == ".mat" && !IsMatlabText(start))
        {
            throw new KoopmanException(
                $"{name} is not a whole MATLAB file of version 5 or later. Save it again with -v7 or -v7.3."
            );
        }
        if (extension is ".npy" or ".npz" or ".h5" or ".hdf5" or ".nc" or ".parquet")
            throw new InvalidDataException($"it does not start as a {extension} file does");
    }

    /// <summary>MATLAB's -ascii and Octave write text under the ending .mat, with no words outside comments.</summary>
    private static bool IsMatlabText(ReadOnlySpan<byte> start)
    {
        bool startsWithComment = start is [(byte)'#' or (byte)'%', ..];
        return startsWithComment ? !start.Contains((byte)0) : !start.ContainsAnyExcept(NumberBytes);
    }

    private static Format DetectZip(DataFile file)
    {
        using var stream = file.Open();
        using var zip = new ZipArchive(stream);
        ReadLimits.RequireExpansion(file.Length, zip.Entries.Sum(entry => (double)(ulong)entry.Length), file.Name);
        string[] names = [.. zip.Entries.Select(entry => entry.FullName)];
        if (names.Any(name => name.EndsWith(".npy", StringComparison.Ordinal)))
            return Format.Npz;
        if (names.Any(IsWorkbookPart))
            return Format.Workbook;
        throw new KoopmanException(
            $"{file.Name} is a zip archive of {Wording.Names(names.DefaultIfEmpty("nothing"))}, "
                + "not a .npz or .xlsx file. Unpack it, or save the data in one of those formats."
        );
    }

    private static bool IsWorkbookPart(string entry) =>
        entry.StartsWith("xl", StringComparison.OrdinalIgnoreCase)
        && entry.Contains("workbook.", StringComparison.OrdinalIgnoreCase);
}
