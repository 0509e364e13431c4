namespace KoopmanNet.Data;

/// <summary>
/// Spots a table in which each channel has a time column of its own, as some historians and analysers write. Where
/// those times differ, a row is not one moment.
/// </summary>
internal static class ChannelClocks
{
    /// <summary>Asks for other columns if the states after a second time column were read at other times.</summary>
    public static void RequireOneClock(Table table, int time, IReadOnlyList<int> states)
    {
        var header = table.Header;
        int second = time + 1;
        while (states.Contains(second))
            second++;
        if (table is not CellTable || second == time + 1 || !states.Contains(second + 1))
            return;
        bool isClock = header.Kinds[second] == ColumnKind.Date || LookAlikes.MentionsTime(header.Names[second]);
        if (!isClock || header.Kinds[second] != header.Kinds[time])
            return;

        double[] own = FirstTimes(table, time);
        double[] other = FirstTimes(table, second);
        double distance = Statistics.Median(own.Zip(other, (a, b) => Math.Abs(a - b)).Where(double.IsFinite));
        // A clock with another origin or unit, such as the time since a start, stamps the same moments.
        if (distance > 0.1 * Statistics.TypicalGap(own) && distance < 10 * (own.Max() - own[0]))
        {
            throw new KoopmanException(
                $"In {table.Name}, {header.Describe(second + 1)} seems to have times of its own in "
                    + $"{header.Describe(second)}, and they differ from those in {header.Describe(time)}. "
                    + "Save the readings as rows of time, tag and value. "
                    + "Or name the columns that share one time, with --set data.states=[NAME,NAME]."
            );
        }
    }

    private static double[] FirstTimes(Table table, int column)
    {
        var block = table.Read(new(column, Run: null, [], []) { BlockRows = 200 }, new RunLabels()).First();
        return block.Times![..block.Count];
    }
}
