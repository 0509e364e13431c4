using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace KoopmanNet.Data;

/// <summary>A column of a Parquet file. It gives its values in a row group as numbers, text or time stamps.</summary>
internal sealed class ParquetColumn(DataField schema, ParquetValueType type, int index, Stream stream, string file)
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

    public bool IsNumeric =>
        ValueKind
            is ParquetValueKind.Integer
                or ParquetValueKind.UnsignedInteger
                or ParquetValueKind.Half
                or ParquetValueKind.FloatingPoint
                or ParquetValueKind.Decimal
                or ParquetValueKind.Duration;

    public bool IsDuration => ValueKind == ParquetValueKind.Duration;

    private bool IsList => schema.MaxRepetitionLevel > 0;

    private ParquetValueKind ValueKind => IsList ? ParquetValueKind.Other : type.Kind;

    private string Place => $"{file}, column {index + 1} ({Wording.Quote(Name)})";

    /// <summary>What the column holds. Whether text is dates is judged by the first row group.</summary>
    public ColumnKind Kind(ParquetRowGroupReader? firstGroup)
    {
        bool isTime =
            ValueKind is ParquetValueKind.Instant or ParquetValueKind.OldInstant or ParquetValueKind.ClockTime;
        if (isTime || StartsWithWrittenDate(firstGroup))
            return ColumnKind.Date;
        if (schema.Name.StartsWith(UnnamedIndex, StringComparison.Ordinal))
            return ColumnKind.RowLabel;
        return IsNumeric ? ColumnKind.Number : ColumnKind.Text;
    }

    /// <summary>Whether it holds booleans, or starts with words such as ON and OFF.</summary>
    public bool IsSwitch(ParquetRowGroupReader? firstGroup)
    {
        if (ValueKind != ParquetValueKind.Text || firstGroup is null)
            return ValueKind == ParquetValueKind.Boolean;
        string?[] words = [.. Texts(firstGroup).Where(text => !NumberText.IsMissing(text)).Take(200)];
        return words.Length > 0 && words.All(word => SwitchWords.Value(word) is not null);
    }

    /// <summary>A null is NaN, and a duration is in seconds.</summary>
    public IEnumerable<double> Numbers(ParquetRowGroupReader group) =>
        ValueKind switch
        {
            ParquetValueKind.FloatingPoint when schema.ClrType == typeof(float) => AsDoubles(Values<float>(group)),
            ParquetValueKind.FloatingPoint => AsDoubles(Values<double>(group)),
            ParquetValueKind.Decimal => AsDoubles(Values<decimal>(group)),
            ParquetValueKind.Integer => AsDoubles(Integers(group)),
            ParquetValueKind.UnsignedInteger => AsDoubles(UnsignedIntegers(group)),
            ParquetValueKind.Half => AsDoubles(Halves(group)),
            ParquetValueKind.Duration or ParquetValueKind.ClockTime => Seconds(group),
            ParquetValueKind.Boolean => Booleans(group),
            ParquetValueKind.Text => Texts(group).Select(SwitchPosition),
            _ => throw NotNumbers(),
        };

    /// <summary>The values as text, which is how runs are told apart.</summary>
    public IEnumerable<string?> Texts(ParquetRowGroupReader group)
    {
        var invariant = CultureInfo.InvariantCulture;
        return ValueKind switch
        {
            ParquetValueKind.Text => Load<string?>(group, values => group.ReadAsync(schema, values.AsMemory())),
            // Ids of 64 bits have more digits than a double.
            ParquetValueKind.Integer => Integers(group).Select(id => id?.ToString(invariant)),
            ParquetValueKind.UnsignedInteger => UnsignedIntegers(group).Select(id => id?.ToString(invariant)),
            ParquetValueKind.Instant or ParquetValueKind.OldInstant => Instants(group)
                .Select(id => id?.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFF", invariant)),
            _ => Numbers(group).Select(id => id.ToString(invariant)),
        };
    }

    /// <summary>The values of a column of dates or clock times.</summary>
    public IEnumerable<Stamp?> Stamps(ParquetRowGroupReader group) =>
        ValueKind switch
        {
            ParquetValueKind.ClockTime => Seconds(group).Select(ClockStamp),
            ParquetValueKind.Text => Texts(group).Select(WrittenStamp),
            _ => Instants(group).Select(DateStamp),
        };

    private bool StartsWithWrittenDate(ParquetRowGroupReader? group) =>
        ValueKind == ParquetValueKind.Text
        && group is not null
        && Stamp.Parse(Texts(group).FirstOrDefault(text => text is not null)) is not null;

    private double SwitchPosition(string? word) =>
        NumberText.IsMissing(word) ? double.NaN : SwitchWords.Value(word) ?? throw NotNumbers();

    private KoopmanException NotNumbers() =>
        new($"In {Place} does not hold one number in each row. Choose other columns, or save this one as numbers.");

    private static Stamp? ClockStamp(double seconds) =>
        double.IsNaN(seconds) ? null : new Stamp(0, 0, 0, OrderIsOpen: false, seconds, ClockParts: 3);

    private static Stamp? DateStamp(DateTime? value)
    {
        if (value is not { } time)
            return null;
        double seconds = time.TimeOfDay.TotalSeconds;
        return new Stamp(time.Year, time.Month, time.Day, OrderIsOpen: false, seconds, ClockParts: 3);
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

    private static IEnumerable<double> AsDoubles<T>(IEnumerable<T?> values)
        where T : struct, INumberBase<T> =>
        values.Select(value => value is { } number ? double.CreateTruncating(number) : double.NaN);

    private IEnumerable<long?> Integers(ParquetRowGroupReader group) =>
        schema.ClrType == typeof(int) ? Values<int>(group).Select(value => (long?)value) : Values<long>(group);

    /// <summary>They are stored as the signed integers that have the same bits.</summary>
    private IEnumerable<ulong?> UnsignedIntegers(ParquetRowGroupReader group) =>
        schema.ClrType == typeof(int)
            ? Values<int>(group).Select(value => (ulong?)(uint?)value)
            : Values<long>(group).Select(value => (ulong?)value);

    private IEnumerable<Half?> Halves(ParquetRowGroupReader group) =>
        Values<ReadOnlyMemory<byte>>(group)
            .Select(value =>
                value is { Length: 2 } bytes ? BinaryPrimitives.ReadHalfLittleEndian(bytes.Span) : (Half?)null
            );

    private IEnumerable<double> Seconds(ParquetRowGroupReader group) =>
        AsDoubles(Integers(group)).Select(ticks => ticks / type.TicksPerSecond);

    private IEnumerable<DateTime?> Instants(ParquetRowGroupReader group)
    {
        if (ValueKind == ParquetValueKind.OldInstant)
            return Values<DateTime>(group);
        // In decimal arithmetic, since a double cannot count the 100 ns since 1970.
        decimal unit = (decimal)(TimeSpan.TicksPerSecond / type.TicksPerSecond);
        decimal earliest = -DateTime.UnixEpoch.Ticks / unit;
        decimal latest = (DateTime.MaxValue - DateTime.UnixEpoch).Ticks / unit;
        return Integers(group).Select(Instant);

        DateTime? Instant(long? count)
        {
            if (count < earliest || count > latest)
                throw new KoopmanException($"A date in {Place}, is outside the years 1 to 9999. Correct it.");
            return count is null ? null : DateTime.UnixEpoch.AddTicks((long)(count.Value * unit));
        }
    }

    private double[] Booleans(ParquetRowGroupReader group) => DataFile.GuardParser(file, "Parquet", () =>
        {
            ReadLimits.RequireMemory(BytesPerValue * group.RowCount, file);
            var chunk = group.GetMetadata(schema)?.MetaData ?? throw new InvalidDataException("a column is missing");
            return BooleanPages.Read(stream, chunk, schema.MaxDefinitionLevel, checked((int)group.RowCount));
        });

    private IEnumerable<T?> Values<T>(ParquetRowGroupReader group)
        where T : struct
    {
        bool mayHoldNulls = schema.MaxDefinitionLevel > 0;
        if (mayHoldNulls)
            return Load<T?>(group, values => group.ReadAsync(schema, values.AsMemory()));
        return Load<T>(group, values => group.ReadAsync(schema, values.AsMemory())).Select(value => (T?)value);
    }

    private T[] Load<T>(ParquetRowGroupReader group, Func<T[], ValueTask> read) =>
        DataFile.GuardParser(file, "Parquet", () =>
        {
            ReadLimits.RequireMemory(BytesPerValue * group.RowCount, file);
            var values = new T[group.RowCount];
            Task.Run(() => read(values).AsTask()).GetAwaiter().GetResult();
            return values;
        });
}
