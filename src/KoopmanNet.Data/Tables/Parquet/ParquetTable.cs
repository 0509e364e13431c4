using System.Globalization;
using Parquet;
using Parquet.Schema;

namespace KoopmanNet.Data;

/// <summary>A Parquet file, read a row group at a time and only in the columns that are used.</summary>
internal sealed class ParquetTable : Table
{
    private const int SampleRows = 200;

    // Beside a block, decoding a column takes about as much memory as this many of the block's columns.
    private const int DecodingColumns = 5;

    private readonly ParquetRowGroupReader[] groups;
    private readonly ParquetColumn[] columns;

    // It is a further column, after the file's own.
    private readonly PandasRangeIndex? rangeIndex;
    private readonly ReadOptions options;
    private readonly Notes notes;
    private DateAxis? dates;

    private ParquetTable(ParquetReader reader, Stream stream, string file, ReadOptions options, Notes notes)
    {
        this.options = options;
        this.notes = notes;
        groups = [.. reader.RowGroups.Where(group => group.RowCount > 0)];
        columns = ColumnsOf(reader, stream, file);
        var index = PandasRangeIndex.Find(reader.CustomMetadata, ExpectedRows);
        rangeIndex = columns.Any(column => column.Name == index?.Name) ? null : index;
    }

    public override Header Header => field ??= MakeHeader();

    public override long ExpectedRows => groups.Sum(group => group.RowCount);

    public static IEnumerable<Table> Open(DataFile file, ReadOptions options, Notes notes)
    {
        using var stream = file.Open();
        yield return DataFile.GuardParser(file.Name, "Parquet", () =>
        {
            // Off the caller's thread, so that waiting cannot block a user interface's own continuations.
            var reader = Task.Run(() => ParquetReader.CreateAsync(stream)).GetAwaiter().GetResult();
            double claimedRows = reader.RowGroups.Sum(group => (double)(ulong)group.RowCount);
            ReadLimits.RequireExpansion(file.Length, claimedRows, file.Name);
            return new ParquetTable(reader, stream, file.Name, options, notes) { Name = file.Name };
        });
    }

    public override double[] Sample(int column)
    {
        if (groups.Length == 0 || !(IsRangeIndex(column) || columns[column].IsNumeric))
            return [];
        return [.. Numbers(groups[0], column, firstRow: 0).Take(SampleRows).Where(double.IsFinite)];
    }

    public override string? TimeUnit(int column)
    {
        if (!IsRangeIndex(column) && columns[column].IsDuration)
            return "s";
        return base.TimeUnit(column);
    }

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels)
    {
        long firstRow = 0;
        dates?.Rewind();
        foreach (var group in groups)
        {
            RequireRoom(group.RowCount, roles.Values.Length);
            var block = new RowBlock(roles, firstRow, (int)group.RowCount);
            foreach (var (slot, column) in roles.Values.Index())
            {
                foreach (var (row, value) in Numbers(group, column, firstRow).Index())
                    block.Values[row, slot] = value;
            }
            if (roles.Time is { } timeColumn)
            {
                foreach (var (row, time) in Times(group, timeColumn, firstRow).Index())
                    block.Times![row] = time;
            }
            if (roles.Run is { } runColumn)
            {
                foreach (var (row, label) in Texts(group, runColumn, firstRow).Index())
                    block.Runs![row] = labels.Number(label);
            }
            firstRow += block.Count;
            yield return block;
        }
    }

    private static ParquetColumn[] ColumnsOf(ParquetReader reader, Stream stream, string file)
    {
        // The types come first, since taking them changes the schema that the reader then builds.
        var types = reader
            .Metadata!.Schema.Where(element => element.Type is not null)
            .ToDictionary(element => element, ParquetValueType.TakeFrom);
        var durations = ArrowSchema.Durations(reader.CustomMetadata);
        return
        [
            .. reader.Schema.DataFields.Select(
                (field, index) => new ParquetColumn(field, TypeOf(field), index, stream, file)
            ),
        ];

        ParquetValueType TypeOf(DataField field)
        {
            var type = types[field.SchemaElement!];
            bool isTopLevelInteger = type.Kind == ParquetValueKind.Integer && field.Path.Length == 1;
            return isTopLevelInteger && durations.TryGetValue(field.Name, out double ticksPerSecond)
                ? new(ParquetValueKind.Duration, ticksPerSecond)
                : type;
        }
    }

    private Header MakeHeader()
    {
        var names = columns.Select(column => column.Name);
        var kinds = columns.Select(column => column.Kind(groups.FirstOrDefault()));
        Header header = rangeIndex is null
            ? new([.. names], [.. kinds], HasNames: true)
            : new([.. names, rangeIndex.Name], [.. kinds, ColumnKind.RowLabel], HasNames: true);
        var switches = Enumerable.Range(0, columns.Length).Where(at => columns[at].IsSwitch(groups.FirstOrDefault()));
        return header with { Switches = [.. switches] };
    }

    private bool IsRangeIndex(int column) => column == columns.Length;

    private void RequireRoom(double rows, int width)
    {
        ReadLimits.RequireMemory(sizeof(double) * rows * (width + DecodingColumns), Name);
        if (rows * width > ReadLimits.Numbers)
            throw ReadLimits.TooLarge(Name, $"has more than {ReadLimits.Numbers} numbers in one row group");
    }

    private IEnumerable<double> Numbers(ParquetRowGroupReader group, int column, long firstRow) =>
        IsRangeIndex(column) ? rangeIndex!.Values(firstRow, (int)group.RowCount) : columns[column].Numbers(group);

    private IEnumerable<string?> Texts(ParquetRowGroupReader group, int column, long firstRow) =>
        IsRangeIndex(column)
            ? Numbers(group, column, firstRow).Select(number => number.ToString(CultureInfo.InvariantCulture))
            : columns[column].Texts(group);

    public override DateAxis? Dates(int column)
    {
        if (Header.Kinds[column] != ColumnKind.Date)
            return null;
        var stamps = groups.SelectMany(columns[column].Stamps).OfType<Stamp>();
        dates ??= new(stamps, $"{Header.Describe(column)} of {Name}", options, notes);
        return dates;
    }

    private IEnumerable<double> Times(ParquetRowGroupReader group, int column, long firstRow)
    {
        if (Dates(column) is not { } axis)
            return Numbers(group, column, firstRow);
        return columns[column].Stamps(group).Select(TimeOf);

        double TimeOf(Stamp? stamp, int row)
        {
            if (stamp is null)
                return double.NaN;
            return axis.Next(stamp.Value)
                ?? throw new KoopmanException(
                    $"The date at row {firstRow + row + 1} of {Name}, {Header.Describe(column)}, "
                        + "does not exist. Correct it."
                );
        }
    }
}
