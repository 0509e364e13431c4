using KoopmanNet.Analysis;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>A window that is drawn, and each model's forecast of it.</summary>
/// <param name="Title">Why it was chosen, or null if it is the only window.</param>
/// <param name="Window">Its start and its truth.</param>
/// <param name="Forecasts">In the order of the models. The first has its intervals, if its model has any.</param>
internal sealed record ForecastExample(string? Title, ScoredWindow Window, Forecast[] Forecasts);

/// <summary>
/// The windows on which truth and forecast are shown: the median and the worst by the first model's error, so that
/// none is chosen by eye.
/// </summary>
internal sealed class ForecastExamples(ReportData data, ShownModel[] models)
{
    public ReportData Data => data;

    public ShownModel[] Models => models;

    public ForecastExample[] Items => field ??= Choose();

    /// <summary>The end of a caption's sentence, which says what windows these are.</summary>
    public string Choice
    {
        get
        {
            if (data.IsSingleStates)
                return $"at the {data.Part} states";
            if (data.Windows.Length == 1)
                return $"on a window of the {data.Part} data";
            string judge = models.Length > 1 ? $", by the error of {models[0].Name}" : "";
            return $"on the median and the worst of {data.Windows.Length} {data.Part} windows{judge}";
        }
    }

    /// <summary>A sentence to add to a caption, if the forecast has intervals or bands.</summary>
    public string BandNote
    {
        get
        {
            if (HasIntervals)
                return " The band is the spread of fits to resampled data, so it leaves out errors that all "
                    + "of them share.";
            return HasBands ? " The band is made from the errors on the validation data." : "";
        }
    }

    private bool HasIntervals => models[0].Model.IntervalLevel is not null;

    /// <summary>Bands are drawn where they reach to the end of every window.</summary>
    private bool HasBands =>
        !HasIntervals
        && models[0].Model.Parts.Bands is { } bands
        && data.Windows.All(window => window.IsEven && window.Steps <= bands.Reach);

    /// <summary>Some cells of an example's truth and forecasts, against x. The first model is last, on top.</summary>
    public Series[] Lines(ForecastExample example, double[] x, (int Row, int Channel)[] cells, bool truthAsPoints)
    {
        double[] truth = [.. cells.Select(cell => example.Window.Truth[cell.Row, cell.Channel])];
        List<Series> lines = [];
        if (example.Forecasts[0] is { Lower: { } lower, Upper: { } upper })
            lines.Add(Band(x, Pick(lower), Pick(upper), truth));

        var truthLine = ChartParts.Truth(x, truth);
        lines.Add(
            truthAsPoints ? truthLine with { Stroke = Stroke.None, Mark = Mark.Circle, MarkSize = 10 } : truthLine
        );
        for (int i = models.Length - 1; i >= 0; i--)
            lines.Add(ModelLine(i, x, Pick(example.Forecasts[i].States), truth));
        return [.. lines];

        double[] Pick(double[,] values) => [.. cells.Select(cell => values[cell.Row, cell.Channel])];
    }

    /// <summary>A line in the style of one of the models: solid for the first, then dashed and dotted.</summary>
    public Series ModelLine(int model, double[] x, double[] y, IEnumerable<double> truth) =>
        new(x, y)
        {
            Name = models[model].Name,
            Colour = models[model].Colour,
            Stroke = (Stroke)model,
            MarkSize = 5,
            MayLeaveChart = ChartParts.StraysFar(y, truth),
        };

    /// <summary>The first model's interval.</summary>
    public Series Band(double[] x, double[] lower, double[] upper, double[] truth) =>
        new(x, lower)
        {
            Upper = upper,
            Name = HasIntervals
                ? $"{100 * models[0].Model.IntervalLevel:G3}% interval"
                : $"{100 * models[0].Model.BandLevel:G3}% band",
            Colour = models[0].Colour,
            MayLeaveChart = ChartParts.StraysFar([.. lower, .. upper], truth),
        };

    private ForecastExample[] Choose()
    {
        if (data.Windows is [var only])
            return [Example(null, only)];
        ScoredWindow[] byError = [.. data.Windows.OrderBy(Error)];
        return [Example("median window", byError[(byError.Length - 1) / 2]), Example("worst window", byError[^1])];
    }

    private double Error(ScoredWindow window)
    {
        var forecast = Blas.Flatten<double>(window.Forecast(models[0].Model).States);
        int channels = window.Truth.Cols;
        models[0].Model.Parts.Angles.MoveNear(forecast, window.Truth.Flat(0, window.Steps), channels);
        double[] sums = new double[data.Scales.Quantities.Count];
        for (int row = 0; row < window.Steps; row++)
            data.Scales.AddSquaredErrors(forecast.Slice(row * channels, channels), window.Truth.Row(row), sums);
        return data.Scales.NmseOfSums(sums, window.Steps);
    }

    private ForecastExample Example(string? title, ScoredWindow window)
    {
        var forecasts = models.Select(
            (shown, i) => window.Forecast(shown.Model, i == 0 && HasIntervals, i == 0 && HasBands)
        );
        return new ForecastExample(title, window, [.. forecasts]);
    }
}
