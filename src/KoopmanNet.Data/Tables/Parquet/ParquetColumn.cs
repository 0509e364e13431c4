using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace KoopmanNet.Data;

/// <summary>A column of a Parquet file. It gives its values in a row group as numbers, text or time stamps.</summary>
internal sealed class ParquetColumn(DataField schema, int index, string file)
{
    // What pandas calls the levels of an index that has no name.
    private const string UnnamedIndex = "__index_level_";

    // The most that decoding takes for one value.
    private const double BytesPerValue = 32;

    public string Name
    {
        get
        {
            if (schema.Name == UnnamedIndex + "0__")
                return "index";
            return IsList ? schema.Path.FirstPart ?? schema.Name : string.Join('.', schema.Path.ToList());
        }
    }

    public bool IsNumeric => !IsClockTime && ValueType is >= TypeCode.SByte and <= TypeCode.Decimal;

    private bool IsList => schema.MaxRepetitionLevel > 0;

    private bool IsClockTime => schema is TimeDataField;

    private bool IsText => ValueType == TypeCode.String || (!IsList && schema.ClrType == typeof(ReadOnlyMemory<char>));

    private TypeCode ValueType => IsList ? TypeCode.Empty : Type.GetTypeCode(schema.ClrType);

    private string Place => $"{file}, column {index + 1} ({Wording.Quote(Name)})";

    /// <summary>What the column holds. Whether text is dates is judged by the first row group.</summary>
    public ColumnKind Kind(ParquetRowGroupReader? firstGroup)
    {
        if (IsList)
            return ColumnKind.Text;
        if (ValueType == TypeCode.DateTime || IsClockTime || StartsWithWrittenDate(firstGroup))
            return ColumnKind.Date;
        if (schema.Name.StartsWith(UnnamedIndex, StringComparison.Ordinal))
            return ColumnKind.RowLabel;
        return IsNumeric ? ColumnKind.Number : ColumnKind.Text;
    }

    /// <summary>A null is NaN.</summary>
    public IEnumerable<double> Numbers(ParquetRowGroupReader group) =>
        ValueType switch
        {
            TypeCode.Double => Numbers<double>(group),
            TypeCode.Single => Numbers<float>(group),
            TypeCode.Decimal => Numbers<decimal>(group),
            TypeCode.Int64 => Numbers<long>(group),
            TypeCode.Int32 => Numbers<int>(group),
            TypeCode.Int16 => Numbers<short>(group),
            TypeCode.SByte => Numbers<sbyte>(group),
            TypeCode.UInt64 => Numbers<ulong>(group),
            TypeCode.UInt32 => Numbers<uint>(group),
            TypeCode.UInt16 => Numbers<ushort>(group),
            TypeCode.Byte => Numbers<byte>(group),
            TypeCode.Boolean => Values<bool>(group).Select(OneOrZero),
            _ => throw new KoopmanException(
                $"In {Place} does not hold one number in each row. Choose other columns, or save this one as numbers."
            ),
        };

    /// <summary>The values as text, which is how runs are told apart.</summary>
    public IEnumerable<string?> Texts(ParquetRowGroupReader group)
    {
        if (IsText)
            return Load<string?>(group, values => group.ReadAsync(schema, values.AsMemory()));
        var invariant = CultureInfo.InvariantCulture;
        return ValueType switch
        {
            // Ids of 64 bits have more digits than a double.
            TypeCode.Int64 => Values<long>(group).Select(id => id?.ToString(invariant)),
            TypeCode.DateTime => Values<DateTime>(group).Select(id => id?.ToString("s", invariant)),
            _ => Numbers(group).Select(id => id.ToString(invariant)),
        };
    }

    /// <summary>The values of a column of dates or clock times.</summary>
    public IEnumerable<Stamp?> Stamps(ParquetRowGroupReader group)
    {
        if (schema is TimeDataField clock)
            return Numbers(group).Select(ticks => ClockStamp(ticks / TicksPerSecond(clock)));
        return IsText ? Texts(group).Select(WrittenStamp) : Values<DateTime>(group).Select(DateStamp);
    }

    private bool StartsWithWrittenDate(ParquetRowGroupReader? group) =>
        IsText && group is not null && Stamp.Parse(Texts(group).FirstOrDefault(text => text is not null)) is not null;

    private static double OneOrZero(bool? value) =>
        value switch
        {
            null => double.NaN,
            true => 1,
            false => 0,
        };

    private static double TicksPerSecond(TimeDataField clock) =>
        clock.Precision switch
        {
            TimeUnitPrecision.Millis => 1e3,
            TimeUnitPrecision.Micros => 1e6,
            _ => 1e9,
        };

    private static Stamp? ClockStamp(double seconds) =>
        double.IsNaN(seconds) ? null : new Stamp(0, 0, 0, OrderIsOpen: false, seconds, ClockParts: 3);

    private static Stamp? DateStamp(DateTime? value)
    {
        if (value is not { } time)
            return null;
        return new Stamp(
            time.Year,
            time.Month,
            time.Day,
            OrderIsOpen: false,
            time.TimeOfDay.TotalSeconds,
            ClockParts: 3
        );
    }

    private Stamp? WrittenStamp(string? text)
    {
        if (NumberText.IsMissing(text))
            return null;
        return Stamp.Parse(text)
            ?? throw new KoopmanException(
                $"{Wording.Quote(text)} in {Place}, is not a date or time like the others. Correct it."
            );
    }

    private IEnumerable<double> Numbers<T>(ParquetRowGroupReader group)
        where T : struct, INumberBase<T> =>
        Values<T>(group).Select(value => value is { } number ? double.CreateTruncating(number) : double.NaN);

    private IEnumerable<T?> Values<T>(ParquetRowGroupReader group)
        where T : struct
    {
        bool mayHoldNulls = schema.MaxDefinitionLevel > 0;
        if (mayHoldNulls)
            return Load<T?>(group, values => group.ReadAsync(schema, values.AsMemory()));
        return Load<T>(group, values => group.ReadAsync(schema, values.AsMemory())).Select(value => (T?)value);
    }

    private T[] Load<T>(ParquetRowGroupReader group, Func<T[], ValueTask> read) =>
        DataFile.Library(file, "Parquet", () =>
        {
            ReadLimits.RequireMemory(BytesPerValue * group.RowCount, file);
            var values = new T[group.RowCount];
            Task.Run(() => read(values).AsTask()).GetAwaiter().GetResult();
            return values;
        });
}
