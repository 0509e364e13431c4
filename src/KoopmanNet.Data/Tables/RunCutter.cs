using System.Globalization;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Turns the rows of one table into runs: has them sorted, thins them, and splits them at missing values.</summary>
internal sealed class RunCutter(Table table, Roles roles, ReadOptions options, Notes notes)
{
    private readonly RunLabels labels = new();
    private readonly Func<long, string> locate = table.Locator();
    private readonly RowSorter sorter = new(table, roles, options, notes);
    private int every = options.Every;
    private long rowsSeen;

    /// <summary>What the names of the runs start with.</summary>
    public required string Prefix { get; init; }

    public required long FirstRun { get; init; }

    public bool RefusesMissing { get; init; }

    public int RunCount => sorter.Runs.Count;

    /// <inheritdoc cref="RowSorter.IsInterleaved"/>
    public bool IsInterleaved => sorter.IsInterleaved;

    /// <summary>Where the first missing value is.</summary>
    public string? FirstMissing { get; private set; }

    public IEnumerable<RunPiece> CutWhole()
    {
        // An array that is one run is read straight into place. Else memory holds the blocks, and the runs copied out of them.
        bool inPlace =
            table is ArrayTable
            && roles is { Run: null, Inputs: [] }
            && sorter.RunLength is null
            && every == 1
            && table.ExpectedRows <= ReadLimits.Numbers / roles.States.Length;
        double bytesPerRow =
            ((inPlace ? 8.0 : 16.0) * (roles.Values.Length + (roles.Time is null ? 0 : 1)))
            + (roles.Run is null ? 4 : 8);
        ReadLimits.RequireMemory(table.ExpectedRows * bytesPerRow, table.Name);
        var blocks = new List<RowBlock>();
        foreach (var block in table.Read(inPlace ? roles with { BlockRows = (int)table.ExpectedRows } : roles, labels))
        {
            long rows = block.First + block.Count;
            if (Math.Max(rows, table.ExpectedRows) > ReadLimits.Numbers)
                throw ReadLimits.TooLarge(table.Name, $"has more than {ReadLimits.Numbers} rows");
            if (rows > table.ExpectedRows)
                ReadLimits.RequireMemory(rows * bytesPerRow / 2, table.Name);
            blocks.Add(block);
        }
        var pieces = blocks.Count == 0 ? [] : Cut(new(blocks), whole: true);
        Finish();
        return pieces;
    }

    public IEnumerable<RunPiece> CutBlocks()
    {
        foreach (var piece in table.Read(roles, labels).SelectMany(block => Cut(new([block]), whole: false)))
            yield return piece;
        Finish();
    }

    private void Finish()
    {
        if (sorter.RunLength is { } length && rowsSeen % length != 0 && (options.Model is null || rowsSeen > length))
            throw new KoopmanException(
                $"{table.Name} has {rowsSeen} rows, which is not a whole number of runs of {length}. "
                    + "Set run_length to the rows of one run, its first included."
            )
            {
                Setting = "data.run_length",
            };
        if (every > 1 && roles.Time is null)
            notes.Count("every", _ =>
                $"One row in {every} is kept, and dt = {options.Dt ?? 1:G6} is taken as the step between the rows that are kept."
            );
    }

    private List<RunPiece> Cut(RowStore rows, bool whole)
    {
        rowsSeen += rows.Count;
        var (order, groups, disordered) = sorter.Arrange(rows, whole);
        // The order of a shuffled file means nothing, and would change which runs are held out.
        if (whole && disordered && roles.Run is not null && options.Model is null)
            groups = [.. groups.OrderBy(group => Label(group.Run) ?? "", NaturalOrder.Comparer)];
        // A file for a model that was trained on thinned rows may be at the model's step already.
        if (
            options.Model is not null
            && roles.Time is not null
            && groups.Find(group => group.Count > 1) is { Count: > 1 } longer
        )
            every = rows.Time(order[longer.Start + 1]) - rows.Time(order[longer.Start]) > 0.75 * options.Dt ? 1 : every;
        var pieces = new List<RunPiece>();
        foreach (var (run, start, count) in groups)
            Split(rows, order.AsSpan(start, count), run, pieces, keepGaps: whole && options.Model is not null);
        return pieces;
    }

    /// <summary>A row that lacks only inputs can still end a piece, since the input of a last row acts on nothing.</summary>
    private void Split(RowStore rows, Span<int> members, int number, List<RunPiece> pieces, bool keepGaps)
    {
        var run = sorter.Runs[number];
        int start = 0,
            end = 0;
        long firstStep = 0;
        List<long>? steps = keepGaps && roles.Time is null ? [] : null;
        for (int i = 0; i < members.Length; i++)
        {
            if (run.Seen++ % every != 0)
                continue;
            int row = members[i];
            if (run.LacksInput is { } earlier)
                CountMissing(earlier.Row, earlier.Column);
            run.LacksInput = null;
            int missing = MissingColumn(rows, row, out bool onlyInputs);
            if (missing < 0 || (onlyInputs && (!keepGaps || i + every >= members.Length)))
            {
                firstStep = start == end ? (run.Seen - 1) / every : firstStep;
                steps?.Add((run.Seen - 1) / every);
                members[end++] = row;
            }
            if (missing < 0)
                continue;
            if (onlyInputs)
                run.LacksInput = (rows.First + row, missing);
            else
                CountMissing(rows.First + row, missing);
            if (keepGaps)
                continue;
            Emit(members[start..end]);
            (start, run.Open) = (end, false);
        }
        Emit(members[start..end]);

        void Emit(ReadOnlySpan<int> kept)
        {
            if (kept.IsEmpty)
                return;
            run.Parts += run.Open ? 0 : 1;
            string name = string.Join(':', new[] { Prefix, Label(number) }.Where(part => !string.IsNullOrEmpty(part)));
            name = run.Parts > 1 ? $"{name} (part {run.Parts})".TrimStart() : name;
            pieces.Add(
                new(Copy(rows, kept, firstStep, steps, name.Length == 0 ? null : name), FirstRun + number, run.Open)
            );
            run.Open = true;
        }
    }

    private int MissingColumn(RowStore rows, int row, out bool onlyInputs)
    {
        onlyInputs = false;
        if (roles.Run is { } run && rows.Run(row) == RunLabels.Missing)
            return run;
        if (roles.Time is { } time && !double.IsFinite(rows.Time(row)))
            return double.IsNaN(rows.Time(row)) ? time : throw Infinite(rows.First + row, time);
        var values = rows.Values(row);
        if (values.Length > 16 && Blas.IndexOfNonFinite<double>(values) < 0)
            return -1;
        int first = -1;
        for (int i = values.Length - 1; i >= 0; i--)
        {
            if (!double.IsFinite(values[i]))
                first = double.IsNaN(values[i]) ? i : throw Infinite(rows.First + row, roles.Values[i]);
        }
        onlyInputs = first >= roles.States.Length;
        return first < 0 ? -1 : roles.Values[first];
    }

    private KoopmanException Infinite(long row, int column) =>
        new(
            $"The number at {locate(row)}, {table.Header.Describe(column)}, is infinite. Correct it, or make it empty or NaN to split the run there."
        );

    private void CountMissing(long row, int column)
    {
        string place = FirstMissing ??= $"at {locate(row)}, {table.Header.Describe(column)}";
        if (RefusesMissing)
            throw new KoopmanException($"The cell {place}, is empty or NaN. Give every input a value at every step.");
        notes.Count("missing", count =>
            $"{Wording.Count(count, "row has", "rows have")} an empty or NaN cell, the first {place}. "
            + "Runs are split there, and no rows are paired across a split."
        );
    }

    private Trajectory Copy(RowStore rows, ReadOnlySpan<int> kept, long firstStep, List<long>? steps, string? name)
    {
        int states = roles.States.Length,
            inputs = roles.Inputs.Length;
        int stride = kept.Length > 1 ? kept[1] - kept[0] : 1;
        bool even = true;
        for (int i = 0; i < kept.Length && even; i++)
            even = kept[i] == kept[0] + ((long)i * stride);
        var place = even
            ? Locate(locate, rows.First + kept[0], stride, null)
            : Locate(locate, rows.First, 0, kept.ToArray());
        if (
            rows.Only is { } block
            && block.Count == kept.Length
            && even
            && stride == 1
            && inputs == 0
            && (firstStep == 0 || roles.Time is not null)
        )
            return new(block.Values, block.Times, null, name, place);
        Mat<double> x = new(ReadLimits.Allocate((double)kept.Length * states, table.Name), kept.Length, states);
        Mat<double> u = new(
            inputs == 0 ? [] : ReadLimits.Allocate((double)kept.Length * inputs, table.Name),
            kept.Length,
            inputs
        );
        double[]? times =
            roles.Time is not null || firstStep > 0 || steps?[^1] >= kept.Length ? new double[kept.Length] : null;
        for (int i = 0; i < kept.Length; i++)
        {
            var values = rows.Values(kept[i]);
            values[..states].CopyTo(x.Row(i));
            for (int j = 0; j < inputs; j++)
                u[i, j] = double.IsNaN(values[states + j]) ? 0 : values[states + j];
            times?[i] = roles.Time is not null ? rows.Time(kept[i]) : (steps?[i] ?? firstStep + i) * (options.Dt ?? 1);
        }
        return new(x, times, u, name, place);
    }

    private static Func<int, string> Locate(Func<long, string> locate, long first, long stride, int[]? rows) =>
        i => locate(first + (rows?[i] ?? i * stride));

    private string? Label(int run) =>
        roles.Run is not null ? labels.Find(run)
        : sorter.RunLength is null ? null
        : run.ToString(CultureInfo.InvariantCulture);
}
