using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>
/// Lists the variables of a classic NetCDF file. Those of a fixed size lie in one piece each. After them come the
/// records, each with one slice of every variable that has the record dimension.
/// </summary>
internal sealed class ClassicNetCdfFile
{
    private readonly DataFile file;
    private readonly Stream stream;
    private readonly double recordBytes;
    private readonly long records;

    private ClassicNetCdfFile(DataFile file, Stream stream, ClassicHeader header)
    {
        this.file = file;
        this.stream = stream;
        var inRecords = Array.FindAll(header.Variables, variable => variable.HasRecords);
        // The slices are padded, unless a record has only one.
        recordBytes = inRecords is [var only]
            ? only.PieceBytes
            : inRecords.Sum(variable => ClassicHeader.Padded(variable.PieceBytes));
        long bytesOfRecords = inRecords.Length == 0 ? 0 : file.Length - inRecords.Min(variable => variable.Start);
        records = header.Records ?? (long)(bytesOfRecords / Math.Max(1, recordBytes));
    }

    public static void List(DataFile file, Catalogue catalogue)
    {
        var stream = catalogue.Own(file.Open());
        var header = new ClassicHeader(stream);
        var reader = new ClassicNetCdfFile(file, stream, header);
        foreach (var variable in header.Variables)
        {
            catalogue.CountEntry(depth: 0);
            catalogue.Add(reader.Describe(variable, catalogue));
        }
    }

    private StoredArray Describe(ClassicVariable variable, Catalogue catalogue)
    {
        var name = new EntryName(variable.Name, variable.Name, Depth: 0);
        if (variable.Type is not { } type)
            return name.Unreadable(file.Name, "is text, not numbers. Choose another variable.");

        long[] shape = [.. variable.Dimensions.Select(axis => axis.Length)];
        double end = variable.Start + variable.PieceBytes;
        if (variable.HasRecords)
        {
            shape[0] = records;
            end += (records - 1) * recordBytes;
        }
        if (variable.Start < 0 || records < 0 || (end > file.Length && !shape.Contains(0)))
            throw new InvalidDataException($"the numbers of {Wording.Quote(variable.Name)} run past its end");

        var stored = new ArrayElements(
            variable.HasRecords ? InRecords(variable, type) : ArrayElements.InStream(stream, variable.Start, type)
        );
        return new(name.Variable, name.Label, shape, ColumnMajor: false, Open)
        {
            Attributes = variable.Attributes,
            FindDimensions = new(() => [.. variable.Dimensions.Select(axis => catalogue.Dimension(axis.Name))]),
        };

        ArrayElements Open() => CfEncoding.Decode(stored, type, variable.Attributes, hasDefaultFill: true);
    }

    private ReadNumbers InRecords(ClassicVariable variable, NpyType type)
    {
        long sliceElements = (long)variable.PieceElements;
        return (offset, target) =>
        {
            while (!target.IsEmpty)
            {
                var (record, inSlice) = Math.DivRem(offset, sliceElements);
                int count = (int)Math.Min(target.Length, sliceElements - inSlice);
                stream.Position = variable.Start + (record * (long)recordBytes) + (inSlice * type.Size);
                type.Read(stream, target[..count]);
                offset += count;
                target = target[count..];
            }
        };
    }
}
