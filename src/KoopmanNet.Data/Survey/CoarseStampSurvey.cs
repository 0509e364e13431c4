namespace KoopmanNet.Data;

/// <summary>
/// Finds the step of a log whose stamps are coarser than its rows, as where ten rows a second are stamped to the
/// second. The rows are then taken in their order, and the stamps give only their rate.
/// </summary>
internal static class CoarseStampSurvey
{
    private const int FewestStamps = 5;
    private const int MostRows = 1 << 21;
    private const int MostColumns = 20;
    private const int RowsSearchedForTags = 2000;

    /// <summary>Replaces the time column by a step, if the log neither pauses nor changes its rate.</summary>
    public static void Choose(Table table, Guesses guesses)
    {
        var options = guesses.Options;
        var header = table.Header;
        if (options is not { Tag: null, Resample: null } || Guesses.Column(header, options.Time) is not { } time)
            return;
        var reading = new TableReading(table, new(time, Run: null, [], []), options, new Notes());
        var blocks = new CleanBlocks(reading, new RunLabels()).Read();
        double[] times = [.. blocks.SelectMany(block => block.Times!.Take(block.Count)).Take(MostRows)];
        int[] starts = [.. Enumerable.Range(1, times.Length - 1).Where(row => times[row] != times[row - 1])];
        if (starts.Length < FewestStamps || !IsSteady(times, starts))
            return;
        var others = Enumerable.Range(0, Math.Min(header.Width, MostColumns)).Where(column => column != time);
        if (others.Any(column => TellsRowsApart(table, column, starts)))
            return;

        double step = (times[starts[^1]] - times[starts[0]]) / (starts[^1] - starts[0]);
        var numbers = guesses.FreeColumns(header).Where(column => header.Kinds[column] == ColumnKind.Number);
        guesses.Make(
            options with
            {
                Time = null,
                Calendar = null,
                TimeUnit = null,
                DateOrder = null,
                Dt = options.Dt ?? CommonGap.Shortest(step, within: step / times.Length) * options.Every,
                States = options.States ?? [.. numbers.Select(column => header.Names[column])],
            },
            $"The stamps in {header.List([time])} are too coarse to tell the rows apart. "
                + $"The rows are taken in their order, and {step:G4} apart as they are on average: check data.dt."
        );
    }

    /// <summary>Whether the stamps are evenly spaced, and each has about as many rows.</summary>
    private static bool IsSteady(double[] times, int[] starts)
    {
        double[] gaps = [.. Statistics.Steps([.. starts.Select(row => times[row])])];
        double[] counts = [.. Statistics.Steps([.. starts.Select(row => (double)row)])];
        double meanCount = counts.Average();
        bool stampsRepeat = meanCount > 1.1;
        bool gapsAgree = gaps.All(gap => Math.Abs(gap - gaps[0]) < 0.01 * gaps[0]);
        double countTolerance = Math.Max(1, 0.2 * meanCount);
        bool countsAgree = counts.All(count => Math.Abs(count - meanCount) <= countTolerance);
        return stampsRepeat && gapsAgree && countsAgree;
    }

    /// <summary>
    /// Whether a column has the same few labels at each stamp, as the tags of sensors or runs would be.
    /// </summary>
    private static bool TellsRowsApart(Table table, int column, int[] starts)
    {
        int[] labels = [.. table.Labels(column, new RunLabels()).Take(Math.Max(RowsSearchedForTags, starts[2]))];
        int[][] scans =
        [
            .. starts
                .Zip(starts.Skip(1))
                .TakeWhile(scan => scan.Second <= labels.Length)
                .Select(scan => labels[scan.First..scan.Second]),
        ];
        bool areFew = labels.Distinct().Count() <= 1.5 * scans.Max(scan => scan.Length);
        return areFew && scans.All(scan => scan.Distinct().Count() == scan.Length);
    }
}
