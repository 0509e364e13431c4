using System.Buffers.Binary;
using System.Text;

namespace KoopmanNet.Data;

/// <summary>
/// Finds the columns of durations in the schema that Arrow, and so pandas and Polars, add to a Parquet file. Parquet
/// itself has no such type, and stores them as plain integers. The schema is a FlatBuffers message in base 64.
/// </summary>
internal static class ArrowSchema
{
    // The places of fields in the tables of Arrow's Message.fbs and Schema.fbs.
    private const int MessageHeader = 2;
    private const int SchemaFields = 1;
    private const int FieldName = 0;
    private const int FieldTypeCode = 2;
    private const int FieldType = 3;
    private const int DurationUnit = 0;

    private const int DurationCode = 18;

    // The units are seconds, milliseconds, microseconds and nanoseconds, numbered from 0.
    private const int DefaultUnit = 1;

    /// <summary>The ticks per second of each column of durations, by its name.</summary>
    public static Dictionary<string, double> Durations(IReadOnlyDictionary<string, string> metadata)
    {
        Dictionary<string, double> durations = [];
        if (!metadata.TryGetValue("ARROW:schema", out string? encoded))
            return durations;
        byte[] bytes = Convert.FromBase64String(encoded);

        // The message follows its length, and since Arrow 0.15 a marker of -1 before that.
        var start = new Place(bytes, 0);
        var message = start.Plus(start.Int32 == -1 ? 8 : 4).Target;
        if (message.Field(MessageHeader)?.Target.Field(SchemaFields)?.Target is not { } columns)
            return durations;
        for (int i = 1; i <= columns.Int32; i++)
        {
            var column = columns.Plus(sizeof(int) * i).Target;
            if (column.Field(FieldTypeCode)?.Byte != DurationCode || column.Field(FieldName) is not { } name)
                continue;
            int unit = column.Field(FieldType)?.Target.Field(DurationUnit)?.Int16 ?? DefaultUnit;
            durations[name.Target.Text] = Math.Pow(1000, unit);
        }
        return durations;
    }

    /// <summary>A position in a FlatBuffers message.</summary>
    private readonly record struct Place(byte[] Bytes, int Position)
    {
        public int Byte => Bytes[Position];

        public int Int16 => BinaryPrimitives.ReadInt16LittleEndian(Bytes.AsSpan(Position));

        public int Int32 => BinaryPrimitives.ReadInt32LittleEndian(Bytes.AsSpan(Position));

        /// <summary>What the offset that is stored here points to.</summary>
        public Place Target => Plus(Int32);

        /// <summary>Text, like a list, starts with its length.</summary>
        public string Text => Encoding.UTF8.GetString(Bytes, Position + sizeof(int), Int32);

        public Place Plus(int offset) => this with { Position = Position + offset };

        /// <summary>A field of the table that starts here, or null if it is left out.</summary>
        public Place? Field(int index)
        {
            // A table points back to a list of 16-bit numbers: that list's size, the table's, and each field's offset.
            var offsets = Plus(-Int32);
            int entry = sizeof(short) * (2 + index);
            int offset = entry < offsets.Int16 ? offsets.Plus(entry).Int16 : 0;
            return offset == 0 ? null : Plus(offset);
        }
    }
}
