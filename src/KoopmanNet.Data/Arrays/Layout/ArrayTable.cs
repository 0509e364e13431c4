using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Slices of arrays with the same number of rows, side by side.</summary>
internal sealed class ArrayTable(ArraySlice[] slices, Header header) : Table
{
    private const int SampleRows = 200;
    private const int ScratchNumbers = 1 << 16;

    // The largest block of an array that is stored by columns: 4,096 rows, and 32 MB.
    private const int MostColumnRows = 4096;
    private const int MostColumnNumbers = 1 << 22;

    // Where a column goes if not to a column of the block's values, which are numbered from 0.
    private const int TimeSlot = -1;
    private const int RunSlot = -2;

    public override Header Header => header;

    public override long ExpectedRows { get; } = slices.Max(slice => slice.Rows);

    /// <summary>What messages call a row.</summary>
    public string RowWord { get; init; } = "row";

    /// <summary>The index, where the file says what it counts.</summary>
    public TimeColumn? Times { get; init; }

    public override string? TimeUnit(int column) => IsTimes(column) ? Times!.Unit : base.TimeUnit(column);

    public override string? TimeOrigin(int column) => IsTimes(column) ? Times!.Origin : null;

    public override double[] Sample(int column)
    {
        var roles = new Roles(Time: null, Run: null, States: [column], Inputs: []);
        var blocks = Read(roles, new RunLabels(), Math.Min(SampleRows, ExpectedRows));
        return [.. blocks.SelectMany(block => block.Values.Data).Where(double.IsFinite)];
    }

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels) => Read(roles, labels, ExpectedRows);

    public override Func<long, string> Locator()
    {
        string word = RowWord;
        string name = Name;
        return row => $"{word} {row + 1} of {name}";
    }

    private bool IsTimes(int column) => header.Names[column] == Times?.Name;

    private IEnumerable<RowBlock> Read(Roles roles, RunLabels labels, long rows)
    {
        long blockRows = Math.Min(rows, slices.Max(slice => BlockRows(slice, roles)));
        double blockNumbers = (double)blockRows * roles.Values.Length;
        ReadLimits.RequireMemory(sizeof(double) * blockNumbers, Name);
        if (blockNumbers > ReadLimits.Numbers)
            throw ReadLimits.TooLarge(Name, $"has more than {ReadLimits.Numbers} numbers in one piece");

        int widest = slices.Max(slice => slice.Columns);
        double[] scratch = new double[Math.Max(widest, Math.Min(ScratchNumbers, blockRows * widest))];
        double[] runIds = new double[roles.Run is null ? 0 : blockRows];
        var slots = SlotsByColumn(roles);
        var targets = new ChannelTarget[slots.Count];
        for (long first = 0; first < rows; first += blockRows)
        {
            var block = new RowBlock(roles, first, (int)Math.Min(blockRows, rows - first));
            int next = 0;
            int firstColumn = 0;
            foreach (var slice in slices)
            {
                int count = 0;
                while (next < slots.Count && slots[next].Column < firstColumn + slice.Width)
                {
                    targets[count] = Target(slots[next].Column - firstColumn, slots[next].Slot, block, runIds);
                    count++;
                    next++;
                }
                if (count > 0)
                    slice.Read(first, block.Count, targets.AsSpan(0, count), scratch);
                firstColumn += slice.Width;
            }
            NumberRuns(block, runIds, labels);
            yield return block;
        }
    }

    /// <summary>
    /// An array that is stored by columns has larger blocks: each costs a seek for every column, or a whole pass
    /// where the array is compressed.
    /// </summary>
    private static long BlockRows(ArraySlice slice, Roles roles)
    {
        if (slice.IsStoredByRows)
            return roles.BlockRows;
        if (slice.Elements.Sequential)
            return long.MaxValue;
        long numbers = Math.Min(MostColumnNumbers, 4 * Scratch.BlockNumbers);
        long rows = Math.Min(MostColumnRows, numbers / Math.Max(1, roles.Values.Length));
        return Math.Max(roles.BlockRows, rows);
    }

    private static List<(int Column, int Slot)> SlotsByColumn(Roles roles)
    {
        List<(int Column, int Slot)> slots = [.. roles.Values.Select((column, slot) => (column, slot))];
        if (roles.Time is { } time)
            slots.Add((time, TimeSlot));
        if (roles.Run is { } run)
            slots.Add((run, RunSlot));
        slots.Sort();
        return slots;
    }

    private static ChannelTarget Target(int channel, int slot, RowBlock block, double[] runIds) =>
        slot switch
        {
            TimeSlot => new(channel, block.Times!, Start: 0, Stride: 1),
            RunSlot => new(channel, runIds, Start: 0, Stride: 1),
            _ => new(channel, block.Values.Data, Start: slot, Stride: block.Values.Cols),
        };

    private static void NumberRuns(RowBlock block, double[] runIds, RunLabels labels)
    {
        if (block.Runs is not { } runs)
            return;
        for (int i = 0; i < block.Count; i++)
        {
            bool sameRun = i > 0 && runIds[i] == runIds[i - 1];
            runs[i] = sameRun ? runs[i - 1] : labels.Number(runIds[i]);
        }
    }
}
