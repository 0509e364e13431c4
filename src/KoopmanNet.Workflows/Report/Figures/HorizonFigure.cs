namespace KoopmanNet.Workflows.Report;

/// <summary>The error at each step of the scored windows, or at each single state.</summary>
internal static class HorizonFigure
{
    private const int MaxPoints = 400;

    // A short line has a mark at every point, and a longer one a few.
    private const int ShortLine = 20;
    private const int MarksOnLongLine = 8;

    public static Figure Of(ReportData data, IEnumerable<ShownModel> models)
    {
        var window = data.Windows[0];
        int[] rows = Thinning.Rows(window, MaxPoints);
        double[] x = [.. rows.Select(row => data.IsSingleStates ? window.Times[row] : row + 1)];
        var lines = models.SelectMany(shown => MarkedLine(shown, x, Errors(data.ScoresOf(shown.Fit))));
        var chart = new Chart(
            data.IsSingleStates ? new Axis(data.TimeLabel) : new Axis("steps ahead") { IsWhole = true },
            new Axis($"{data.Part} mse") { IsLog = true },
            [.. lines, ChartParts.FloorLine(x, Errors(data.Floor))]
        );
        string caption = data.IsSingleStates
            ? $"The mean squared error at each {data.Part} state, predicted from the first training sample."
            : "Error against horizon: the mean squared error at each step of a forecast, "
                + $"over the {data.Floor.Windows:N0} windows of the {data.Part} data.";
        return new Figure("error-by-horizon", caption, chart);

        double[] Errors(Scores scores) => [.. rows.Select(row => scores.MseByStep[row])];
    }

    /// <summary>A model's line, with a few marks that tell the kinds apart without their colours.</summary>
    public static Series[] MarkedLine(ShownModel shown, double[] x, double[] y)
    {
        int markCount = x.Length <= ShortLine ? ShortLine : MarksOnLongLine;
        var line = new Series(x, y) { Colour = shown.Colour };
        var marked = line with { Mark = KindStyle.Of(shown.Model.Observables).Mark };
        var marks = marked with
        {
            X = Thinning.Spread(x, markCount),
            Y = Thinning.Spread(y, markCount),
            Stroke = Stroke.None,
        };
        var legendEntry = marked with { X = [], Y = [], Name = shown.Name };
        return [line, marks, legendEntry];
    }
}
