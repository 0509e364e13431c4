namespace KoopmanNet.Workflows.Report;

/// <summary>Truth and forecast against time: a row for each channel, and a column for each example.</summary>
internal static class TimeSeriesFigure
{
    private const int MaxChannels = 6;

    public static Figure Of(ForecastExamples examples)
    {
        int channels = examples.Data.Channels.Count;
        List<Chart> charts = [];
        for (int channel = 0; channel < Math.Min(channels, MaxChannels); channel++)
            charts.AddRange(examples.Items.Select(example => ChartOf(examples, example, channel)));

        string leftOut = channels > MaxChannels ? $" These are the first {MaxChannels} of {channels} channels." : "";
        return new Figure("forecast", $"Truth and forecast {examples.Choice}.{leftOut}{examples.BandNote}", charts)
        {
            Columns = Math.Min(2, charts.Count),
            RowHeight = charts.Count > 2 ? 230 : 320,
        };
    }

    private static Chart ChartOf(ForecastExamples examples, ForecastExample example, int channel)
    {
        var data = examples.Data;
        int[] rows = Thinning.Rows(example.Window, Thinning.LinePoints);
        double[] times = [.. rows.Select(row => example.Window.Times[row])];
        (int, int)[] cells = [.. rows.Select(row => (row, channel))];
        var lines = examples.Lines(example, times, cells, truthAsPoints: data.IsSingleStates);
        return new Chart(data.TimeAxis, new Axis(data.Channels[channel]), lines)
        {
            Title = channel == 0 ? example.Title : null,
        };
    }
}
