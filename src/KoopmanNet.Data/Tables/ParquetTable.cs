using System.Globalization;
using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace KoopmanNet.Data;

/// <summary>A Parquet file, read a row group at a time and only in the columns that are used.</summary>
internal sealed class ParquetTable(ParquetReader reader, ReadOptions options, Notes notes) : Table
{
    private readonly DataField[] fields = reader.Schema.DataFields;
    private DateAxis? dates;

    public override Header Header =>
        field ??= new(
            [.. fields.Select(NameOf)],
            [.. Enumerable.Range(0, fields.Length).Select(KindOf)],
            HasNames: true
        );

    public override long ExpectedRows => reader.RowGroups.Sum(group => group.RowCount);

    private IEnumerable<ParquetRowGroupReader> Groups => reader.RowGroups.Where(group => group.RowCount > 0);

    public static IEnumerable<Table> Open(DataFile file, ReadOptions options, Notes notes)
    {
        using var stream = file.Open();
        // Off the caller's thread, so that waiting cannot block a user interface's own continuations.
        yield return DataFile.Library(file.Name, "Parquet", () =>
        {
            var reader = Task.Run(() => ParquetReader.CreateAsync(stream)).GetAwaiter().GetResult();
            ReadLimits.RequireExpansion(
                file.Length,
                reader.RowGroups.Sum(group => (double)(ulong)group.RowCount),
                file.Name
            );
            return new ParquetTable(reader, options, notes) { Name = file.Name };
        });
    }

    public override double[] Sample(int column) =>
        IsNumeric(fields[column])
            ? [.. Groups.Take(1).SelectMany(group => Numbers(group, column).Take(200)).Where(double.IsFinite)]
            : [];

    public override string? TimeUnit(int column) => Dates(column)?.Unit ?? base.TimeUnit(column);

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels)
    {
        long first = 0;
        foreach (var group in Groups)
        {
            ReadLimits.RequireMemory(8.0 * group.RowCount * (roles.Values.Length + 5), Name);
            if ((double)group.RowCount * roles.Values.Length > ReadLimits.Numbers)
                throw ReadLimits.TooLarge(Name, $"has more than {ReadLimits.Numbers} numbers in one row group");
            var block = new RowBlock(roles, first, (int)group.RowCount);
            foreach (var (slot, column) in roles.Values.Index())
            {
                foreach (var (row, value) in Numbers(group, column).Index())
                    block.Values[row, slot] = value;
            }
            var times =
                roles.Time is not { } index ? []
                : Dates(index) is { } axis ? Times(group, index, axis, first)
                : Numbers(group, index);
            foreach (var (row, time) in times.Index())
                block.Times![row] = time;
            foreach (var (row, label) in (roles.Run is { } run ? Texts(group, run) : []).Index())
                block.Runs![row] = labels.Number(label);
            first += block.Count;
            yield return block;
        }
    }

    private static string NameOf(DataField field) =>
        field.Name == "__index_level_0__" ? "index"
        : field.MaxRepetitionLevel > 0 ? field.Path.FirstPart ?? field.Name
        : string.Join('.', field.Path.ToList());

    private static bool IsNumeric(DataField field) =>
        field.MaxRepetitionLevel == 0
        && field is not TimeDataField
        && Type.GetTypeCode(field.ClrType) is >= TypeCode.SByte and <= TypeCode.Decimal;

    private static bool IsText(DataField field) =>
        field.MaxRepetitionLevel == 0
        && (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>));

    private ColumnKind KindOf(int column) =>
        fields[column] switch
        {
            { MaxRepetitionLevel: > 0 } => ColumnKind.Text,
            var field when field.ClrType == typeof(DateTime) || field is TimeDataField => ColumnKind.Date,
            var field
                when IsText(field)
                    && Groups
                        .Take(1)
                        .Any(group =>
                            Stamp.Parse(Texts(group, column).FirstOrDefault(text => text is not null)) is not null
                        ) => ColumnKind.Date,
            var field when field.Name.StartsWith("__index_level_", StringComparison.Ordinal) => ColumnKind.RowLabel,
            var field => IsNumeric(field) ? ColumnKind.Number : ColumnKind.Text,
        };

    private DateAxis? Dates(int column) =>
        Header.Kinds[column] != ColumnKind.Date
            ? null
            : dates ??= new(
                Groups.SelectMany(group => Stamps(group, column)).OfType<Stamp>(),
                $"{Header.Describe(column)} of {Name}",
                options,
                notes
            );

    private IEnumerable<double> Times(ParquetRowGroupReader group, int column, DateAxis axis, long first) =>
        Stamps(group, column)
            .Select(
                (stamp, row) =>
                    stamp is null
                        ? double.NaN
                        : axis.Next(stamp.Value)
                            ?? throw new KoopmanException(
                                $"The date at row {first + row + 1} of {Name}, {Header.Describe(column)}, does not exist. Correct it."
                            )
            );

    private IEnumerable<Stamp?> Stamps(ParquetRowGroupReader group, int column) =>
        fields[column] is TimeDataField clock
            ? Numbers(group, column)
                .Select(ticks =>
                    double.IsNaN(ticks) ? null : (Stamp?)new(0, 0, 0, false, ticks / TicksPerSecond(clock), 3)
                )
        : IsText(fields[column])
            ? Texts(group, column)
                .Select(text =>
                    NumberText.IsMissing(text)
                        ? null
                        : (Stamp?)(
                            Stamp.Parse(text)
                            ?? throw new KoopmanException(
                                $"{Wording.Quote(text)} in {Name}, {Header.Describe(column)}, is not a date or time like the others. Correct it."
                            )
                        )
                )
        : Column<DateTime>(group, column)
            .Select(time =>
                time is { } t ? new(t.Year, t.Month, t.Day, false, t.TimeOfDay.TotalSeconds, 3) : (Stamp?)null
            );

    private static double TicksPerSecond(TimeDataField clock) =>
        clock.Precision switch
        {
            TimeUnitPrecision.Millis => 1e3,
            TimeUnitPrecision.Micros => 1e6,
            _ => 1e9,
        };

    private IEnumerable<string?> Texts(ParquetRowGroupReader group, int column)
    {
        if (!IsText(fields[column]))
        {
            // Ids of 64 bits have more digits than a double.
            return fields[column].ClrType == typeof(long)
                    ? Column<long>(group, column).Select(id => id?.ToString(CultureInfo.InvariantCulture))
                : fields[column].ClrType == typeof(DateTime)
                    ? Column<DateTime>(group, column).Select(id => id?.ToString("s", CultureInfo.InvariantCulture))
                : Numbers(group, column).Select(id => id.ToString(CultureInfo.InvariantCulture));
        }
        return Load<string?>(group, values => group.ReadAsync(fields[column], values.AsMemory()));
    }

    private IEnumerable<double> Numbers(ParquetRowGroupReader group, int column) =>
        (fields[column].MaxRepetitionLevel > 0 ? TypeCode.Empty : Type.GetTypeCode(fields[column].ClrType)) switch
        {
            TypeCode.Double => Numbers<double>(group, column),
            TypeCode.Single => Numbers<float>(group, column),
            TypeCode.Decimal => Numbers<decimal>(group, column),
            TypeCode.Int64 => Numbers<long>(group, column),
            TypeCode.Int32 => Numbers<int>(group, column),
            TypeCode.Int16 => Numbers<short>(group, column),
            TypeCode.SByte => Numbers<sbyte>(group, column),
            TypeCode.UInt64 => Numbers<ulong>(group, column),
            TypeCode.UInt32 => Numbers<uint>(group, column),
            TypeCode.UInt16 => Numbers<ushort>(group, column),
            TypeCode.Byte => Numbers<byte>(group, column),
            TypeCode.Boolean => Column<bool>(group, column)
                .Select(truth =>
                    truth switch
                    {
                        null => double.NaN,
                        true => 1,
                        false => 0,
                    }
                ),
            _ => throw new KoopmanException(
                $"In {Name}, {Header.Describe(column)} does not hold one number in each row. "
                    + "Choose other columns, or save this one as numbers."
            ),
        };

    private IEnumerable<double> Numbers<T>(ParquetRowGroupReader group, int column)
        where T : struct, INumberBase<T> =>
        Column<T>(group, column).Select(value => value is { } number ? double.CreateTruncating(number) : double.NaN);

    private IEnumerable<T?> Column<T>(ParquetRowGroupReader group, int column)
        where T : struct =>
        fields[column].MaxDefinitionLevel > 0
            ? Load<T?>(group, values => group.ReadAsync(fields[column], values.AsMemory()))
            : Load<T>(group, values => group.ReadAsync(fields[column], values.AsMemory())).Select(value => (T?)value);

    private T[] Load<T>(ParquetRowGroupReader group, Func<T[], ValueTask> read) =>
        DataFile.Library(Name, "Parquet", () =>
        {
            ReadLimits.RequireMemory(32.0 * group.RowCount, Name);
            var values = new T[group.RowCount];
            Task.Run(() => read(values).AsTask()).GetAwaiter().GetResult();
            return values;
        });
}
