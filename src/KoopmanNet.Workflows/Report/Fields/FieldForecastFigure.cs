using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>The truth, the forecast and the error as pictures of the field, at the last step of each example.</summary>
internal static class FieldForecastFigure
{
    // The pixels across a picture in a row of three, and those above and below it.
    private const int PictureWidth = 185;
    private const int Margins = 80;

    public static Figure Of(ForecastExamples examples, FieldView view)
    {
        var times = examples.Items.Select(example => examples.Data.TimeText(example.Window.Times[LastRow(example)]));
        string caption =
            $"The field at the last step {examples.Choice}, where {examples.Data.TimeLabel} is "
            + $"{string.Join(" and ", times)}: the truth, the forecast of {examples.Models[0].Name}, and its error, "
            + $"which has a colour scale of its own.{view.Note}";
        Chart[] charts = [.. examples.Items.SelectMany(example => Rows(example, view))];
        return new Figure("forecast", caption, charts)
        {
            RowHeight = Margins + (int)(PictureWidth / view.Axes.Aspect!),
        };
    }

    private static int LastRow(ForecastExample example) => Thinning.Rows(example.Window, 2)[^1];

    /// <summary>A row of three charts for each panel, and one more for its imaginary part if it is complex.</summary>
    private static List<Chart> Rows(ForecastExample example, FieldView view)
    {
        int row = LastRow(example);
        var truth = example.Window.Truth.Row(row);
        var forecast = Blas.Flatten<double>(example.Forecasts[0].States).Slice(row * truth.Length, truth.Length);
        string?[] parts = view.Grid.IsComplex ? ["Re", "Im"] : [null];
        List<Chart> charts = [];
        foreach (var panel in view.Panels)
        {
            foreach (string? part in parts)
            {
                bool imaginary = part == "Im";
                var three = HeatMapFigure.TruthForecastAndError(
                    view.Axes,
                    view.Picture(truth, panel, imaginary),
                    view.Picture(forecast, panel, imaginary),
                    example.Title
                );
                string subject = $"{part} {panel.Name}".Trim();
                charts.AddRange(
                    three.Select(chart => subject == "" ? chart : chart with { Title = $"{subject}: {chart.Title}" })
                );
            }
        }
        return charts;
    }
}
