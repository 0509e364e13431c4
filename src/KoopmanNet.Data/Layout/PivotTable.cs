using System.Runtime.InteropServices;

namespace KoopmanNet.Data;

/// <summary>
/// A table in long format, turned so that each tag is a column and each time a row. A tag with no reading at some
/// time has a missing value there. The readings are held in memory, and the rows are made a block at a time.
/// </summary>
internal sealed class PivotTable : Table
{
    // The columns are the index, the run if there is one, and then the tags.
    private const int TimeColumn = 0;

    private const int BytesPerReading = 80;

    // If more of the readings than this repeat a time, the file holds several runs.
    private const double MostRepeatedShare = 0.1;

    private readonly Table source;
    private readonly Notes notes;
    private readonly int sourceTime;
    private readonly int firstTag;
    private readonly RunLabels tags = new();
    private readonly RunLabels runs = new();
    private readonly List<Reading> readings = [];

    // For each row, where its readings start; then the end of the last.
    private readonly List<int> rowStarts = [];
    private Func<long, string>? locator;

    public PivotTable(Table source, ReadOptions options, Notes notes)
    {
        this.source = source;
        this.notes = notes;
        sourceTime = source.Column(options.Time, "data.time") ?? throw NoTime();
        int tag = source.Column(options.Tag, "data.tag")!.Value;
        int value = source.Column(options.Value, "data.value")!.Value;
        bool hasRuns =
            options.Trajectory is not null && (options.Model is null || source.Header.Has(options.Trajectory));
        int? run = hasRuns ? source.Column(options.Trajectory, "data.trajectory") : null;

        Load(new(sourceTime, tag, [value], []), run is null ? null : [.. source.Labels(run.Value, runs)], options);
        Arrange();
        int[] leading = run is null ? [sourceTime] : [sourceTime, run.Value];
        firstTag = leading.Length;
        Header = Columns(leading);
    }

    public override Header Header { get; }

    public override long ExpectedRows => rowStarts.Count - 1;

    public override DateAxis? Dates(int column) => column == TimeColumn ? source.Dates(sourceTime) : null;

    public override string? TimeUnit(int column) => column == TimeColumn ? source.TimeUnit(sourceTime) : null;

    public override double[] Sample(int column)
    {
        var values =
            column == TimeColumn
                ? rowStarts.SkipLast(1).Select(start => readings[start].Time)
                : readings.Where(reading => reading.Tag == column - firstTag).Select(reading => reading.Value);
        return [.. values.Where(double.IsFinite).Take(200)];
    }

    /// <summary>A row is where its first reading is.</summary>
    public override Func<long, string> Locator() =>
        locator ??= Locator(source.Locator(), [.. rowStarts.SkipLast(1).Select(start => readings[start].Row)]);

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels)
    {
        int[] slots = [.. Enumerable.Repeat(-1, Header.Width)];
        foreach (var (slot, column) in roles.Values.Index())
            slots[column] = slot;
        for (int first = 0; first < ExpectedRows; first += roles.BlockRows)
        {
            var block = new RowBlock(roles, first, (int)Math.Min(roles.BlockRows, ExpectedRows - first));
            for (int row = 0; row < block.Count; row++)
                FillRow(block, row, slots, labels);
            yield return block;
        }
    }

    private static Func<long, string> Locator(Func<long, string> locate, int[] sourceRows) =>
        row => locate(sourceRows[row]);

    private void FillRow(RowBlock block, int row, int[] slots, RunLabels labels)
    {
        int number = (int)block.First + row;
        var own = CollectionsMarshal.AsSpan(readings)[rowStarts[number]..rowStarts[number + 1]];
        var values = block.Values.Row(row);
        values.Fill(double.NaN);
        foreach (var reading in own)
        {
            int slot = slots[firstTag + reading.Tag];
            if (slot >= 0)
                values[slot] = reading.Value;
        }
        block.Times?[row] = own[0].Time;
        block.Runs?[row] = labels.Number(runs.Find(own[0].Run));
    }

    /// <summary>The tags take the place of runs in <paramref name="roles"/>, so each has a clock of its own.</summary>
    private void Load(Roles roles, int[]? runOfRow, ReadOptions options)
    {
        var quality = ReadingQuality.Of(source, options, notes);
        var clockChanges = source.Dates(sourceTime) is { IsLocalTime: true } ? new ClockChanges(source, notes) : null;
        List<double> stamps = [];
        foreach (var block in source.Read(roles, tags))
        {
            ReadLimits.RequireMemory((double)BytesPerReading * (block.First + block.Count), source.Name);
            if (clockChanges is not null)
            {
                stamps.AddRange(block.Times.AsSpan(0, block.Count));
                clockChanges.Undo(block);
            }
            for (int i = 0; i < block.Count; i++)
            {
                int row = checked((int)(block.First + i));
                double value = quality?.Accepts(row) == false ? double.NaN : block.Values[i, 0];
                Add(new(runOfRow?[row] ?? 0, block.Times![i], block.Runs![i], row, value));
            }
        }
        if (clockChanges is not null)
            PutOnOneClock(clockChanges, stamps, endsOnLastClock: options.Model is not null);
    }

    private void Add(Reading reading)
    {
        if (reading.Run == RunLabels.Missing || reading.Tag == RunLabels.Missing || double.IsNaN(reading.Time))
            NoteUnplaced(reading.Row);
        else
            readings.Add(reading);
    }

    /// <summary>A forecast goes on from the last row, so a file for a model keeps that row's clock.</summary>
    private void PutOnOneClock(ClockChanges changes, List<double> stamps, bool endsOnLastClock)
    {
        double back = endsOnLastClock ? changes.Total : 0;
        foreach (ref var reading in CollectionsMarshal.AsSpan(readings))
        {
            double missed = changes.Missed(reading.Tag, stamps[reading.Row], reading.Row);
            reading = reading with { Time = reading.Time + missed - back };
        }
    }

    /// <summary>Sorts the readings into rows. Of two for one tag at one time, the later in the file holds.</summary>
    private void Arrange()
    {
        readings.Sort();
        int repeats = 0;
        for (int i = 0; i < readings.Count; i++)
        {
            if (i == 0 || readings[i].Run != readings[i - 1].Run || readings[i].Time != readings[i - 1].Time)
                rowStarts.Add(i);
            else if (readings[i].Tag == readings[i - 1].Tag && !readings[i].Value.Equals(readings[i - 1].Value))
            {
                repeats++;
                NoteRepeat(readings[i - 1], readings[i], isTooMany: repeats > MostRepeatedShare * readings.Count);
            }
        }
        rowStarts.Add(readings.Count);
    }

    private Header Columns(int[] leading)
    {
        ReadLimits.RequireChannels(tags.Count, source.Name);
        var kinds = Enumerable.Repeat(ColumnKind.Empty, tags.Count).ToArray();
        foreach (var reading in readings.Where(reading => !double.IsNaN(reading.Value)))
            kinds[reading.Tag] = ColumnKind.Number;
        var names = Enumerable.Range(0, tags.Count).Select(tag => tags.Find(tag)!);
        return new(
            [.. leading.Select(column => source.Header.Names[column]), .. names],
            [.. leading.Select(column => source.Header.Kinds[column]), .. kinds],
            HasNames: true
        )
        {
            CellUnits = source.Header.CellUnits.ContainsKey(sourceTime) ? new() { [TimeColumn] = "s" } : [],
        };
    }

    private KoopmanException NoTime() =>
        new($"The readings of {source.Name} are matched by their times. Set data.time to the column that holds them.")
        {
            Setting = "data.time",
        };

    private void NoteRepeat(Reading earlier, Reading later, bool isTooMany)
    {
        var locate = source.Locator();
        string tag = Wording.Quote(tags.Find(later.Tag));
        if (isTooMany)
        {
            throw new KoopmanException(
                $"The tag {tag} has two values at one time, at {locate(earlier.Row)} and at {locate(later.Row)}, "
                    + "and so do many others. If the file holds several runs, set data.trajectory."
            );
        }
        notes.Count("replaced", count =>
            $"{Wording.Count(count, "reading replaces", "readings replace")} an earlier one of the same tag and time, "
            + $"the first at {locate(later.Row)}."
        );
    }

    private void NoteUnplaced(int row)
    {
        var locate = source.Locator();
        notes.Count("unplaced", count =>
            $"{Wording.Count(count, "row lacks", "rows lack")} a time, a tag or a run, "
            + $"and {Wording.Is(count)} left out, the first at {locate(row)}."
        );
    }

    /// <summary>One row of the source. They are ordered by run, time, tag and place in the file.</summary>
    [StructLayout(LayoutKind.Auto)]
    private readonly record struct Reading(int Run, double Time, int Tag, int Row, double Value) : IComparable<Reading>
    {
        public int CompareTo(Reading other) =>
            (Run, Time, Tag, Row).CompareTo((other.Run, other.Time, other.Tag, other.Row));
    }
}
