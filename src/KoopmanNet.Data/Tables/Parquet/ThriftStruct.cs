namespace KoopmanNet.Data;

/// <summary>
/// A struct in Thrift's compact protocol, in which Parquet writes the header of a page. Its integers, booleans and
/// inner structs are kept by the number of their field.
/// </summary>
internal sealed class ThriftStruct
{
    private readonly Dictionary<long, long> numbers = [];
    private readonly Dictionary<long, ThriftStruct> structs = [];

    public ThriftStruct(BinaryReader reader, int depth = 0)
    {
        if (depth > ReadLimits.Nesting)
            throw new InvalidDataException("the header of a page is nested too deeply");
        long field = 0;
        // A field starts with a byte that holds the step from the last field's number, and its type. 0 ends the struct.
        int start = reader.ReadByte();
        while (start != 0)
        {
            int step = start >> 4;
            field = step == 0 ? ReadSigned(reader) : field + step;
            ReadValue(reader, field, (FieldType)(start & 0x0F), depth);
            start = reader.ReadByte();
        }
    }

    private enum FieldType
    {
        True = 1,
        False = 2,
        Int16 = 4,
        Int32 = 5,
        Int64 = 6,
        Bytes = 8,
        Struct = 12,
    }

    /// <summary>An integer field, or a boolean one as 1 or 0.</summary>
    public int Number(int field, int? ifAbsent = null) =>
        numbers.TryGetValue(field, out long number)
            ? checked((int)number)
            : ifAbsent ?? throw new InvalidDataException("the header of a page lacks a field");

    public ThriftStruct? Struct(int field) => structs.GetValueOrDefault(field);

    /// <summary>The lowest bit is the sign.</summary>
    private static long ReadSigned(BinaryReader reader)
    {
        long zigzag = reader.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    private void ReadValue(BinaryReader reader, long field, FieldType type, int depth)
    {
        switch (type)
        {
            case FieldType.True or FieldType.False:
                numbers[field] = type == FieldType.True ? 1 : 0;
                break;
            case FieldType.Int16 or FieldType.Int32 or FieldType.Int64:
                numbers[field] = ReadSigned(reader);
                break;
            case FieldType.Bytes:
                uint length = (uint)reader.Read7BitEncodedInt();
                reader.BaseStream.Seek(length, SeekOrigin.Current);
                break;
            case FieldType.Struct:
                structs[field] = new(reader, depth + 1);
                break;
            default:
                throw new InvalidDataException($"the header of a page has a field of the type {(int)type}");
        }
    }
}
