namespace KoopmanNet.Data;

/// <summary>Reads text in which each row is a channel, and a first column of words names them.</summary>
internal static class TransposedText
{
    /// <summary>Loads the whole table, since each snapshot needs a cell from every line.</summary>
    public static ArrayTable Of(Table table, string firstCell)
    {
        var kinds = table.Header.Kinds;
        bool named = kinds[0] is ColumnKind.Text or ColumnKind.RowLabel && !NumberText.IsNumber(firstCell);
        int[] snapshots =
        [
            .. Enumerable.Range(0, kinds.Length).Skip(named ? 1 : 0).Where(at => kinds[at] != ColumnKind.RowLabel),
        ];
        ReadLimits.RequireMemory(24.0 * table.ExpectedRows * snapshots.Length, table.Name);

        var labels = new RunLabels();
        var roles = new Roles(Time: null, Run: named ? 0 : null, snapshots, Inputs: []);
        var channels = new RowStore([.. table.Read(roles, labels)], table.Locator());
        ReadLimits.RequireChannels(channels.Count, table.Name);
        string NameOf(int channel) => (named ? labels.Find(channels.Run(channel)) : null) ?? "x" + channel;
        string[] names = [.. Enumerable.Range(0, channels.Count).Select(NameOf)];

        int length = snapshots.Length;
        var numbers = new ArrayElements((offset, target) => Copy(channels, length, offset, target));
        var slice = new ArraySlice(numbers, 0, length, channels.Count, RowStride: 1, ColumnStride: length);
        return new([slice], new Header(names, new ColumnKind[names.Length], named))
        {
            Name = table.Name,
            RunName = table.RunName,
            RowWord = "snapshot",
        };
    }

    /// <summary>Copies numbers from an offset into the lines laid end to end.</summary>
    private static void Copy(RowStore lines, int lineLength, long offset, Span<double> target)
    {
        while (!target.IsEmpty)
        {
            var rest = lines.Values((int)(offset / lineLength))[(int)(offset % lineLength)..];
            int count = Math.Min(rest.Length, target.Length);
            rest[..count].CopyTo(target);
            target = target[count..];
            offset += count;
        }
    }
}
