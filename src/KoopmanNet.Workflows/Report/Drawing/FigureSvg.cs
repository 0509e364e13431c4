namespace KoopmanNet.Workflows.Report;

/// <summary>
/// Lays a figure out as SVG. ScottPlot draws the plots, and the labels are set around them as SVG text. So the machine
/// needs no fonts, names in any script show, and a label can be edited for a paper.
/// </summary>
internal static class FigureSvg
{
    /// <summary>How every figure begins, by which its file is told from a user's own.</summary>
    public const string Start = """<svg class="koopman" """;

    private const string Namespaces =
        "xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\"";

    private const string Style =
        "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" style=\"image-rendering:pixelated\"";

    public static string Draw(Figure figure)
    {
        var canvas = new SvgCanvas(figure.Name);
        int width = figure is { Columns: 1, IsStack: false } ? 800 : 960;
        int columnWidth = width / figure.Columns;
        int rowHeight = figure.RowHeight ?? DefaultRowHeight(figure.Columns);
        int legendHeight = LegendSvg.Draw(canvas, figure.Charts.SelectMany(chart => chart.Series), width);
        foreach (var (i, chart) in figure.Charts.Index())
        {
            var (row, column) = Math.DivRem(i, figure.Columns);
            var cell = new Box(column * columnWidth, legendHeight + (row * rowHeight), columnWidth, rowHeight);
            ChartSvg.Draw(canvas, chart, cell, figure.IsStack);
        }

        int rows = (figure.Charts.Count + figure.Columns - 1) / figure.Columns;
        int height = legendHeight + (rows * rowHeight) + (figure.IsStack ? ChartSvg.LabelHeight : 0);
        return $"""
            {Start}{Namespaces} width="{width}" height="{height}" viewBox="0 0 {width} {height}"
             {Style} role="img" aria-label="{Markup.Escape(figure.Caption)}">
            <rect width="{width}" height="{height}" fill="white"/>
            {canvas}
            </svg>

            """;
    }

    private static int DefaultRowHeight(int columns) =>
        columns switch
        {
            1 => 400,
            2 => 360,
            _ => 260,
        };
}
