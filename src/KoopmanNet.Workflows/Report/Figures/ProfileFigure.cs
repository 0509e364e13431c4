namespace KoopmanNet.Workflows.Report;

/// <summary>Truth and forecast of wide data across its channels, at the end of each example.</summary>
internal static class ProfileFigure
{
    public static Figure Of(ForecastExamples examples)
    {
        string caption = $"The last row of the truth and of the forecast, {examples.Choice}.{examples.BandNote}";
        Chart[] charts = [.. examples.Items.Select(example => ChartOf(examples, example))];
        return new Figure("profile", caption, charts) { RowHeight = 320 };
    }

    private static Chart ChartOf(ForecastExamples examples, ForecastExample example)
    {
        var data = examples.Data;
        int[] channels = Thinning.Spread(data.Channels.Count, Thinning.LinePoints);
        int lastRow = Thinning.Rows(example.Window, 2)[^1];
        (int, int)[] cells = [.. channels.Select(channel => (lastRow, channel))];
        var lines = examples.Lines(example, ChartParts.Ordinals(channels.Length), cells, truthAsPoints: false);
        string time = $"{data.TimeLabel} = {data.TimeText(example.Window.Times[lastRow])}";
        return new Chart(data.ChannelAxis(channels), new Axis("value"), lines)
        {
            Title = example.Title is null ? time : $"{example.Title}, {time}",
        };
    }
}
