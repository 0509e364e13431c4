using KoopmanNet.Analysis;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>The truth, the forecast and the error of wide data, as heat maps over time and channel.</summary>
internal static class HeatMapFigure
{
    private const int MaxCellsPerSide = 200;

    public static Figure Of(ForecastExamples examples)
    {
        string caption =
            $"The truth, the forecast of {examples.Models[0].Name} and its error, {examples.Choice}. "
            + "The error has a colour scale of its own.";
        return new Figure("forecast", caption, [.. examples.Items.SelectMany(item => Row(examples.Data, item))]);
    }

    /// <summary>Three heat maps: the truth and the forecast on one colour scale, and the error on its own.</summary>
    public static Chart[] TruthForecastAndError(Chart axes, double[,] truth, double[,] forecast, string? title)
    {
        var error = Mat.From(forecast).Minus(Mat.From(truth)).ToArray();
        double[] values = [.. truth.Cast<double>().Where(double.IsFinite).DefaultIfEmpty(0)];
        double worst = error.Cast<double>().Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty(1).Max();
        var shared = axes.WithColourBar(values.Min(), values.Max());
        return
        [
            shared with
            {
                Title = title is null ? "truth" : $"truth, {title}",
                Heat = truth,
            },
            shared with
            {
                Title = "forecast",
                Heat = forecast,
            },
            axes.WithColourBar(-worst, worst) with
            {
                Title = "forecast − truth",
                Heat = error,
            },
        ];
    }

    private static Chart[] Row(ReportData data, ForecastExample example)
    {
        int[] channels = Thinning.Spread(data.Channels.Count, MaxCellsPerSide);
        int[] rows = Thinning.Rows(example.Window, MaxCellsPerSide);
        var states = example.Forecasts[0].States;
        var truth = Mat.Build(channels.Length, rows.Length, (i, j) => example.Window.Truth[rows[j], channels[i]]);
        var forecast = Mat.Build(channels.Length, rows.Length, (i, j) => states[rows[j], channels[i]]);
        var axes = new Chart(TimeAxis(data, example.Window, rows), data.ChannelAxis(channels));
        return TruthForecastAndError(axes, truth.ToArray(), forecast.ToArray(), example.Title);
    }

    /// <summary>Each row is at the middle of its cell. Rows at uneven times are labelled one by one.</summary>
    private static Axis TimeAxis(ReportData data, ScoredWindow window, int[] rows)
    {
        double[] times = [.. rows.Select(row => window.Times[row])];
        if (!window.IsEven || times.Length == 1)
            return data.TimeAxis with { Categories = [.. times.Select(data.TimeText)] };
        double halfCell = (times[^1] - times[0]) / (2 * (times.Length - 1));
        return data.TimeAxis with { Range = (times[0] - halfCell, times[^1] + halfCell) };
    }
}
