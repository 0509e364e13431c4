using Parquet.Meta;
using PhysicalType = Parquet.Meta.Type;

namespace KoopmanNet.Data;

/// <summary>What the values of a Parquet column are.</summary>
internal enum ParquetValueKind
{
    /// <summary>Lists, raw bytes, and all else that is not read.</summary>
    Other,
    Text,
    Boolean,
    Integer,
    UnsignedInteger,
    Half,
    FloatingPoint,
    Decimal,

    /// <summary>A count of ticks since 1970-01-01.</summary>
    Instant,

    /// <summary>The 96-bit time stamp of Impala and Spark.</summary>
    OldInstant,

    /// <summary>A count of ticks since midnight.</summary>
    ClockTime,

    /// <summary>A count of ticks.</summary>
    Duration,
}

/// <summary>The kind of a column's values, and for times, how many of their ticks make a second.</summary>
internal sealed record ParquetValueType(ParquetValueKind Kind, double TicksPerSecond = 1)
{
    private const double SecondsPerDay = 86400;

    /// <summary>
    /// Reads the annotation of a column, and takes it off where the column is better read as it is stored.
    /// Parquet.Net 6.1.0 refuses a whole file for one float16 column, and decodes only some encodings into dates and
    /// into integers of other widths.
    /// </summary>
    public static ParquetValueType TakeFrom(SchemaElement column)
    {
        var type = FromLogicalType(column.LogicalType) ?? FromConvertedType(column.ConvertedType) ?? Plain(column.Type);
        if (type.Kind is not (ParquetValueKind.Text or ParquetValueKind.Decimal))
        {
            column.LogicalType = null;
            column.ConvertedType = null;
        }
        return type;
    }

    private static ParquetValueType? FromLogicalType(LogicalType? type) =>
        type switch
        {
            { STRING: not null } or { ENUM: not null } => new(ParquetValueKind.Text),
            { DECIMAL: not null } => new(ParquetValueKind.Decimal),
            { FLOAT16: not null } => new(ParquetValueKind.Half),
            { INTEGER.IsSigned: false } => new(ParquetValueKind.UnsignedInteger),
            { DATE: not null } => new(ParquetValueKind.Instant, 1 / SecondsPerDay),
            { TIMESTAMP.Unit: { } unit } => new(ParquetValueKind.Instant, Ticks(unit)),
            { TIME.Unit: { } unit } => new(ParquetValueKind.ClockTime, Ticks(unit)),
            _ => null,
        };

    /// <summary>The annotation of older writers.</summary>
    private static ParquetValueType? FromConvertedType(ConvertedType? type) =>
        type switch
        {
            ConvertedType.UTF8 or ConvertedType.ENUM => new(ParquetValueKind.Text),
            ConvertedType.DECIMAL => new(ParquetValueKind.Decimal),
            ConvertedType.UINT_32 or ConvertedType.UINT_64 => new(ParquetValueKind.UnsignedInteger),
            ConvertedType.DATE => new(ParquetValueKind.Instant, 1 / SecondsPerDay),
            ConvertedType.TIMESTAMP_MILLIS => new(ParquetValueKind.Instant, 1e3),
            ConvertedType.TIMESTAMP_MICROS => new(ParquetValueKind.Instant, 1e6),
            ConvertedType.TIME_MILLIS => new(ParquetValueKind.ClockTime, 1e3),
            ConvertedType.TIME_MICROS => new(ParquetValueKind.ClockTime, 1e6),
            _ => null,
        };

    private static ParquetValueType Plain(PhysicalType? type) =>
        type switch
        {
            PhysicalType.BOOLEAN => new(ParquetValueKind.Boolean),
            PhysicalType.INT32 or PhysicalType.INT64 => new(ParquetValueKind.Integer),
            PhysicalType.FLOAT or PhysicalType.DOUBLE => new(ParquetValueKind.FloatingPoint),
            PhysicalType.INT96 => new(ParquetValueKind.OldInstant),
            _ => new(ParquetValueKind.Other),
        };

    private static double Ticks(TimeUnit unit) =>
        unit switch
        {
            { MILLIS: not null } => 1e3,
            { MICROS: not null } => 1e6,
            _ => 1e9,
        };
}
