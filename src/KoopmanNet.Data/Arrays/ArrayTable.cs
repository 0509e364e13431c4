using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>Slices of arrays with the same number of rows, side by side.</summary>
internal sealed class ArrayTable(ArraySlice[] parts, Header header) : Table
{
    public override Header Header => header;

    public override long ExpectedRows { get; } = parts.Max(part => part.Rows);

    public string RowWord { get; init; } = "row";

    public override double[] Sample(int column) =>
        [
            .. Read(new(null, null, [column], []), new(), Math.Min(200, ExpectedRows))
                .SelectMany(block => block.Values.Data)
                .Where(double.IsFinite),
        ];

    public override IEnumerable<RowBlock> Read(Roles roles, RunLabels labels) => Read(roles, labels, ExpectedRows);

    public override Func<long, string> Locator()
    {
        var (word, name) = (RowWord, Name);
        return row => $"{word} {row + 1} of {name}";
    }

    private IEnumerable<RowBlock> Read(Roles roles, RunLabels labels, long rows)
    {
        // An array stored by columns costs a seek for each column of each block, or a whole pass where it is compressed.
        long capacity = parts.Max(part =>
            part.IsStoredByRows ? roles.BlockRows
            : part.Numbers.Sequential ? rows
            : Math.Max(
                roles.BlockRows,
                Math.Min(4096, Math.Min(1 << 22, 4 * Scratch.BlockNumbers) / roles.Values.Length)
            )
        );
        capacity = Math.Min(capacity, rows);
        ReadLimits.RequireMemory(8.0 * capacity * roles.Values.Length, Name);
        if ((double)capacity * roles.Values.Length > ReadLimits.Numbers)
            throw ReadLimits.TooLarge(Name, $"has more than {ReadLimits.Numbers} numbers in one piece");
        double[] scratch =
                new double[parts.Max(part => Math.Max(part.Columns, Math.Min(1 << 16, capacity * part.Columns)))],
            ids = new double[roles.Run is null ? 0 : capacity];
        // Slots from 0 are those of the block's values; -1 is its times and -2 its run ids.
        (int Column, int Slot)[] slots =
        [
            .. roles
                .Values.Select((column, slot) => (column, slot))
                .Concat([(roles.Time ?? -1, -1), (roles.Run ?? -1, -2)])
                .Where(pair => pair.Item1 >= 0)
                .Order(),
        ];
        var wanted = new (int, double[], int, int)[slots.Length];
        for (long first = 0; first < rows; first += capacity)
        {
            var block = new RowBlock(roles, first, (int)Math.Min(capacity, rows - first));
            for (int part = 0, next = 0, left = 0; part < parts.Length; left += parts[part++].Width)
            {
                int count = 0;
                for (
                    ;
                    next < slots.Length && slots[next] is var (column, slot) && column < left + parts[part].Width;
                    next++
                )
                    wanted[count++] =
                        slot >= 0
                            ? (column - left, block.Values.Data, slot, block.Values.Cols)
                            : (column - left, slot == -1 ? block.Times! : ids, 0, 1);
                if (count > 0)
                    parts[part].Read(first, block.Count, wanted.AsSpan(0, count), scratch);
            }
            for (int i = 0; block.Runs is not null && i < block.Count; i++)
                block.Runs[i] = i > 0 && ids[i] == ids[i - 1] ? block.Runs[i - 1] : labels.Number(ids[i]);
            yield return block;
        }
    }
}
