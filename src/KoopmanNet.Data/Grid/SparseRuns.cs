namespace KoopmanNet.Data;

/// <summary>
/// Keeps only the filled cells of a table whose rows come in the order of run and time. Where each tag of a long log
/// has times of its own, a row holds one reading, and the rows in full would take memory for every tag.
/// </summary>
internal static class SparseRuns
{
    public static IEnumerable<RunReadings> Of(IEnumerable<RowBlock> blocks, TableReading reading, MissingCells missing)
    {
        var locator = reading.Table.Locator();
        Collector? current = null;
        foreach (var block in blocks)
        {
            var store = new RowStore([block], locator);
            for (int row = 0; row < block.Count; row++)
            {
                // This refuses infinite values.
                missing.Find(store, row);
                int run = block.Runs?[row] ?? 0;
                if (current is not null && current.Run != run)
                {
                    yield return current.ToReadings();
                    current = null;
                }
                current ??= new(run, block.Values.Cols, store.Locate(row));
                current.Add(block.Times![row], block.Values.Row(row));
            }
        }
        if (current is not null)
            yield return current.ToReadings();
    }

    private sealed class Collector(int run, int width, string firstPlace)
    {
        private readonly List<double> stamps = [];
        private readonly List<int>[] rows = [.. Enumerable.Range(0, width).Select(_ => new List<int>())];
        private readonly List<double>[] values = [.. Enumerable.Range(0, width).Select(_ => new List<double>())];

        public int Run => run;

        public void Add(double time, ReadOnlySpan<double> row)
        {
            for (int slot = 0; slot < row.Length; slot++)
            {
                if (double.IsNaN(row[slot]))
                    continue;
                rows[slot].Add(stamps.Count);
                values[slot].Add(row[slot]);
            }
            stamps.Add(time);
        }

        public RunReadings ToReadings() =>
            new(new(run), [.. stamps], slot => new([.. rows[slot]], [.. values[slot]]), firstPlace);
    }
}
