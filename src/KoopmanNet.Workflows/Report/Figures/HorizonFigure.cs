using KoopmanNet.Analysis;

namespace KoopmanNet.Workflows.Report;

/// <summary>
/// The error against the steps ahead: at each step of the scored windows, and as far as the held-out runs reach.
/// </summary>
internal static class HorizonFigure
{
    private const int MaxPoints = 400;

    // A short line has a mark at every point, and a longer one a few.
    private const int ShortLine = 20;
    private const int MarksOnLongLine = 8;

    // A model this many times above the floor has long since failed, and may run off the chart.
    private const double OffTheChart = 100;

    public static Figure Of(ReportData data, ShownModel[] models)
    {
        List<Chart> charts = [];
        List<string> captions = [];
        // A simulation's steps are those of a few runs, whose errors one by one are mostly chance.
        var leadTimes = data.LeadTimesOf(models[0].Model);
        if (!data.IsSimulation || leadTimes is null)
        {
            charts.Add(ScoredSteps(data, models));
            captions.Add(ScoredStepsCaption(data));
        }
        if (leadTimes is not null && (data.IsSimulation || leadTimes.Reach > data.Floor.Scores.MseByStep.Count))
        {
            captions.Add(LeadTimeCaption(data, isSecond: charts.Count > 0));
            charts.Add(LeadTimes(data, models, leadTimes));
        }
        return new Figure("error-by-horizon", string.Join(' ', captions), charts);
    }

    private static string ScoredStepsCaption(ReportData data) =>
        data.IsSingleStates
            ? $"The mean squared error at each {data.Part} state, predicted from the first training sample."
            : "Error against horizon: the mean squared error at each step of a forecast, "
                + $"over the {data.Floor.Scores.Windows:N0} windows of the {data.Part} data.";

    private static string LeadTimeCaption(ReportData data, bool isSecond) =>
        $"{(isSecond ? "Right: error" : "Error")} against lead time, as far as the {data.Part} runs reach, as a share "
        + "of the data's variance (NMSE). The floor is the better of repeating the first state and holding the "
        + "training mean. A model is of use while it stays under that.";

    private static Chart ScoredSteps(ReportData data, ShownModel[] models)
    {
        var window = data.Windows[0];
        int[] rows = data.IsSingleStates
            ? Thinning.Rows(window, MaxPoints)
            : Thinning.Spread(data.Floor.Scores.MseByStep.Count, MaxPoints);
        double[] x = [.. rows.Select(row => data.IsSingleStates ? window.Times[row] : row + 1)];
        var lines = models.SelectMany(shown => MarkedLine(shown, x, Errors(data.ScoresOf(shown.Fit))));
        return new Chart(
            data.IsSingleStates ? data.TimeAxis : new Axis("steps ahead") { IsWhole = true },
            new Axis($"{data.Part} mse") { IsLog = true },
            [.. lines, ChartParts.FloorLine(data.Floor.Name, x, Errors(data.Floor.Scores))]
        );

        double[] Errors(Scores scores) => [.. rows.Select(row => scores.MseByStep[row])];
    }

    private static Chart LeadTimes(ReportData data, ShownModel[] models, LeadTimeErrors first)
    {
        double[] floor = [.. first.Ranges.Select(range => range.Floor)];
        List<Series> lines = [];
        foreach (var shown in models)
        {
            if (data.LeadTimesOf(shown.Model) is { } errors)
                lines.AddRange(MarkedLine(shown, Steps(errors), [.. errors.Ranges.Select(range => range.Model)]));
        }

        double[] drawn =
        [
            .. lines.SelectMany(line => line.Y).Concat(floor).Where(y => y is > 0 and < double.PositiveInfinity),
        ];
        double ceiling = OffTheChart * floor.Max();
        var errorAxis = new Axis($"{data.Part} NMSE") { IsLog = true };
        if (ceiling > 0 && drawn.Any(y => y > ceiling))
            errorAxis = errorAxis with { Range = (drawn.Min() / 2, ceiling) };
        var floorLine = ChartParts.FloorLine("the floor", Steps(first), floor) with
        {
            Stroke = Stroke.Dotted,
            Colour = Palette.Black,
        };
        return new Chart(new Axis("steps ahead") { IsLog = true, IsWhole = true }, errorAxis, [.. lines, floorLine]);

        static double[] Steps(LeadTimeErrors errors) =>
            [.. errors.Ranges.Select(range => (range.First + range.Last) / 2.0)];
    }

    /// <summary>A model's line, with a few marks that tell the kinds apart without their colours.</summary>
    private static Series[] MarkedLine(ShownModel shown, double[] x, double[] y)
    {
        int markCount = x.Length <= ShortLine ? ShortLine : MarksOnLongLine;
        var line = new Series(x, y) { Colour = shown.Colour };
        var marked = line with { Mark = KindStyle.Of(shown.Fit.Config.Model.Observables).Mark };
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
