namespace KoopmanNet.Workflows.Output;

/// <summary>The rmse and the fit of each channel, or of those that fit worst where there are many.</summary>
/// <param name="Rows">A header, and a row for each channel that is shown.</param>
/// <param name="Note">A sentence if some channels are left out, and else nothing.</param>
internal sealed record ChannelTable(IReadOnlyList<string[]> Rows, string Note)
{
    private const int MostChannels = 12;
    private const int WorstChannels = 5;

    /// <summary>The last part chooses the channels.</summary>
    public static ChannelTable Of(ColumnNames columns, params (string Name, Scores Scores)[] parts)
    {
        bool isField = columns.Grid is not null;
        int[] shown = ChannelsToShow(parts[^1].Scores, isField);
        var prefixes = parts.Select(part => parts.Length > 1 ? part.Name + " " : "");
        List<string[]> rows =
        [
            ["", .. prefixes.SelectMany(prefix => new[] { prefix + "rmse", prefix + "fit" })],
        ];
        foreach (int channel in shown)
            rows.Add([columns.States[channel], .. parts.SelectMany(part => Cells(part.Scores, channel))]);

        int all = columns.States.Count;
        string choice = isField ? "points with the largest error" : "channels with the lowest fit";
        return new(rows, shown.Length < all ? $"These are the {shown.Length} of {all} {choice}." : "");
    }

    /// <summary>The mean fit of the channels that have one, such as "97.52%".</summary>
    public static string MeanFit(Scores scores)
    {
        var fits = scores.Fit.Where(fit => !double.IsNaN(fit)).DefaultIfEmpty(double.NaN);
        return Percent(double.IsFinite(scores.Mse) ? fits.Average() : double.NaN);
    }

    /// <summary>The channels from the lowest fit on. A constant channel has no fit, and comes last.</summary>
    public static IEnumerable<int> WorstFirst(Scores scores) =>
        Enumerable
            .Range(0, scores.Fit.Count)
            .OrderBy(channel => (double.IsNaN(scores.Fit[channel]), scores.Fit[channel]));

    /// <summary>The lowest fits of a field are where it hardly moves, and say nothing of the model.</summary>
    private static int[] ChannelsToShow(Scores scores, bool isField)
    {
        var all = Enumerable.Range(0, scores.Fit.Count);
        if (scores.Fit.Count <= MostChannels)
            return [.. all];
        var worstFirst = isField ? all.OrderByDescending(point => scores.Rmse[point]) : WorstFirst(scores);
        return [.. worstFirst.Take(WorstChannels)];
    }

    private static string[] Cells(Scores scores, int channel) =>
        [ModelText.Error(scores.Rmse[channel]), Percent(scores.Fit[channel])];

    private static string Percent(double fit) =>
        fit switch
        {
            > -1e4 => $"{fit:F2}%",
            > double.NegativeInfinity => $"{fit:0.0e+00}%",
            _ => "-",
        };
}
