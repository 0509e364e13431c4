using System.Buffers.Binary;
using System.Text;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>A dimension of a classic NetCDF file. The record dimension, which can grow, has the length 0.</summary>
internal sealed record ClassicDimension(string Name, long Length);

/// <summary>A variable of a classic NetCDF file.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Dimensions">Its axes.</param>
/// <param name="Attributes">Its attributes.</param>
/// <param name="Type">How its numbers are stored, or null for characters.</param>
/// <param name="Start">The position of its first number.</param>
internal sealed record ClassicVariable(
    string Name,
    ClassicDimension[] Dimensions,
    IAttributes Attributes,
    NpyType? Type,
    long Start
)
{
    public bool HasRecords => Dimensions is [{ Length: 0 }, ..];

    /// <summary>The elements that lie together: one record of it, or else all of it.</summary>
    public double PieceElements => StoredArray.CountOf(Dimensions.Skip(HasRecords ? 1 : 0).Select(axis => axis.Length));

    public double PieceBytes => PieceElements * (Type?.Size ?? 1);
}

/// <summary>
/// The header of a classic NetCDF file: lists of dimensions, attributes and variables, in big-endian numbers and
/// padded to 4 bytes. Version 2 has positions of 64 bits, and version 5 counts of 64 bits too.
/// </summary>
internal sealed class ClassicHeader
{
    public const int DimensionList = 10;
    public const int VariableList = 11;
    public const int AttributeList = 12;

    private readonly Stream stream;
    private readonly int version;
    private readonly ClassicDimension[] dimensions;

    public ClassicHeader(Stream stream)
    {
        this.stream = stream;
        version = ReadBytes(4)[3];
        long records = ReadInteger(CountBytes);
        Records = records == -1 ? null : records;
        dimensions = ReadList(DimensionList, () => new ClassicDimension(ReadName(), ReadCount()));
        ReadAttributes();
        Variables = ReadList(VariableList, ReadVariable);
    }

    /// <summary>The length of the record dimension, or null if the writer did not know it yet.</summary>
    public long? Records { get; }

    public ClassicVariable[] Variables { get; }

    private int CountBytes => version == 5 ? 8 : 4;

    /// <summary>The bytes of some data with the padding after it.</summary>
    public static double Padded(double bytes) => 4 * Math.Ceiling(bytes / 4);

    private ClassicVariable ReadVariable()
    {
        string name = ReadName();
        long rank = ReadCount();
        if (rank > ReadLimits.Nesting)
            throw new InvalidDataException("a variable has too many axes");
        ClassicDimension[] axes = [.. Enumerable.Range(0, (int)rank).Select(_ => ReadDimension())];
        var attributes = ReadAttributes();
        var type = ReadType();
        // The size that follows is wrong for variables of over 4 GB, so it is worked out from the shape.
        ReadInteger(CountBytes);
        return new(name, axes, attributes, type, Start: ReadInteger(version == 1 ? 4 : 8));
    }

    private ClassicDimension ReadDimension()
    {
        long id = ReadCount();
        return id < dimensions.Length ? dimensions[id] : throw new InvalidDataException("a dimension is missing");
    }

    private AttributeTable ReadAttributes()
    {
        var table = new AttributeTable();
        foreach (var (name, value) in ReadList(AttributeList, () => (ReadName(), ReadAttributeValue())))
            table[name] = value;
        return table;
    }

    private object ReadAttributeValue()
    {
        if (ReadType() is not { } type)
            return ReadName().TrimEnd('\0');
        byte[] bytes = ReadBytes((double)ReadCount() * type.Size);
        double[] values = new double[bytes.Length / type.Size];
        type.Decode(bytes, values);
        return new NumberAttribute(values, type);
    }

    private NpyType? ReadType()
    {
        long code = ReadInteger(4);
        return code switch
        {
            1 => new('i', 1, BigEndian: true),
            2 => null,
            3 => new('i', 2, BigEndian: true),
            4 => new('i', 4, BigEndian: true),
            5 => new('f', 4, BigEndian: true),
            6 => new('f', 8, BigEndian: true),
            7 => new('u', 1, BigEndian: true),
            8 => new('u', 2, BigEndian: true),
            9 => new('u', 4, BigEndian: true),
            10 => new('i', 8, BigEndian: true),
            11 => new('u', 8, BigEndian: true),
            _ => throw new InvalidDataException($"it has the unknown type {code}"),
        };
    }

    /// <summary>An empty list may have the tag 0.</summary>
    private T[] ReadList<T>(int tag, Func<T> readItem)
    {
        long found = ReadInteger(4);
        long count = ReadCount();
        if ((found != tag && count > 0) || count > ReadLimits.Entries)
            throw new InvalidDataException("its header does not hold the lists of a NetCDF file");
        return [.. Enumerable.Range(0, (int)count).Select(_ => readItem())];
    }

    private string ReadName() => Encoding.UTF8.GetString(ReadBytes(ReadCount()));

    private long ReadCount()
    {
        long count = ReadInteger(CountBytes);
        return count >= 0 ? count : throw new InvalidDataException("its header has a negative count");
    }

    private long ReadInteger(int size)
    {
        byte[] bytes = ReadBytes(size);
        return size == 4 ? BinaryPrimitives.ReadInt32BigEndian(bytes) : BinaryPrimitives.ReadInt64BigEndian(bytes);
    }

    private byte[] ReadBytes(double count)
    {
        if (count > Math.Min(stream.Length - stream.Position, ReadLimits.Numbers))
            throw new InvalidDataException("its header runs past the end of the file");
        byte[] bytes = new byte[(int)count];
        stream.ReadExactly(bytes);
        stream.Position += (long)(Padded(count) - count);
        return bytes;
    }

    private sealed class AttributeTable : Dictionary<string, object>, IAttributes
    {
        public string? Text(string name) => this.GetValueOrDefault(name) as string;

        public NumberAttribute? Numbers(string name) => this.GetValueOrDefault(name) as NumberAttribute;
    }
}
