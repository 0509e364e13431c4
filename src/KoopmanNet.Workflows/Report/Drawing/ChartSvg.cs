using KoopmanNet.Numerics;
using ScottPlot;

namespace KoopmanNet.Workflows.Report;

/// <summary>Draws one chart of a figure: its series, its axes and any colour bar.</summary>
internal sealed class ChartSvg
{
    /// <summary>The pixels that the label under the ticks takes. A stack has one, under its last cell.</summary>
    public const int LabelHeight = 24;

    // In pixels.
    private const int TickHeight = 24;
    private const int MinMarginLeft = 68;
    private const int MarginLeftInStack = 96;
    private const int MinPlotWidth = 60;
    private const int NumberSpacing = 30;
    private const int NameSpacing = 14;
    private const int ColourBarWidth = 10;

    private const int ColourBarShades = 128;

    private readonly SvgCanvas canvas;
    private readonly Chart chart;
    private readonly AxisScale xScale;
    private readonly AxisScale yScale;
    private readonly AxisScale? colourScale;
    private readonly IColormap colourMap;

    private ChartSvg(SvgCanvas canvas, Chart chart)
    {
        this.canvas = canvas;
        this.chart = chart;
        Series[] held = [.. chart.Series.Where(series => !series.MayLeaveChart)];
        xScale = new AxisScale(chart.X, held.SelectMany(series => series.X));
        yScale = new AxisScale(chart.Y, held.SelectMany(series => series.Y.Concat(series.Upper ?? [])));
        colourMap = PlotArea.ColourMap(chart.IsSigned);
        if (chart.Colour is not null)
        {
            var cells = chart.Heat?.Cast<double>() ?? [];
            var points = held.SelectMany(series => series.Values ?? []);
            colourScale = new AxisScale(chart.Colour, cells.Concat(points), margin: 0);
        }
    }

    /// <summary>Draws a chart, with all its labels, inside <paramref name="cell"/>.</summary>
    public static void Draw(SvgCanvas canvas, Chart chart, Box cell, bool isInStack) =>
        new ChartSvg(canvas, chart).Draw(cell, isInStack);

    private static int LabelWidth(Tick[] ticks) =>
        (int)(SvgCanvas.LetterWidth * ticks.Select(tick => tick.Letters).DefaultIfEmpty(0).Max());

    private void Draw(Box cell, bool isInStack)
    {
        // The height settles the upright ticks, whose labels settle the width, which settles the ticks below.
        int marginAbove = chart.Title is null ? 10 : 28;
        int height = cell.Height - marginAbove - TickHeight - (isInStack ? 0 : LabelHeight);
        var yTicks = Ticks.For(yScale, height, _ => chart.Y.Categories is null ? NumberSpacing : NameSpacing);
        var colourTicks = colourScale is null ? [] : Ticks.For(colourScale, height, _ => NumberSpacing);
        int marginLeft = Math.Max(isInStack ? MarginLeftInStack : MinMarginLeft, LabelWidth(yTicks) + 32);
        int marginRight = MarginRight(colourTicks);
        int width = Math.Max(MinPlotWidth, cell.Width - marginLeft - marginRight);
        var plot = new Box(cell.Left + marginLeft, cell.Top + marginAbove, width, height);
        if (chart.Aspect is { } aspect)
        {
            int keptHeight = Math.Min(height, (int)(width / aspect));
            plot = plot with { Width = (int)(keptHeight * aspect), Height = keptHeight };
        }
        var xTicks = Ticks.For(xScale, plot.Width, letters => (letters * SvgCanvas.LetterWidth) + 18);

        DrawPlot(plot, xTicks, yTicks);
        foreach (var tick in xTicks)
            canvas.TickBelow(plot, tick);
        foreach (var tick in yTicks)
            canvas.TickLeft(plot, tick);
        canvas.LabelBelow(plot, chart.X.Label);
        canvas.LabelUpright(plot, cell.Left + 16, chart.Y.Label);
        if (chart.Title is not null)
            canvas.Title(plot with { Width = width + marginRight }, chart.Title);
        if (chart.Colour is not null)
        {
            DrawColourBar(plot with { Left = plot.Right + 8, Width = ColourBarWidth }, colourTicks);
            canvas.LabelUpright(plot, plot.Right + marginRight - 8, chart.Colour.Label);
        }
    }

    private int MarginRight(Tick[] colourTicks)
    {
        if (chart.Colour is null)
            return 18;
        int barAndLabel = chart.Colour.Label == "" ? 28 : 46;
        return barAndLabel + Math.Max(36, LabelWidth(colourTicks));
    }

    private void DrawPlot(Box box, Tick[] xTicks, Tick[] yTicks)
    {
        // A heat map has no grid lines.
        using var area = chart.Heat is null ? new PlotArea(xTicks, yTicks) : new PlotArea([], []);
        if (chart.Heat is { } heat)
        {
            var shades = Mat.Build(heat.GetLength(0), heat.GetLength(1), (i, j) => Shade(heat[i, j]));
            area.Heat(shades.ToArray(), colourMap);
        }
        foreach (var series in chart.Series)
            DrawSeries(area, series);
        canvas.Plot(area, box);
        canvas.Frame(box);
    }

    private void DrawSeries(PlotArea area, Series series)
    {
        double[] x = [.. series.X.Select(xScale.Position)];
        double[] y = [.. series.Y.Select(yScale.Position)];
        if (series.Upper is not null)
            area.Band(series.Colour, x, y, [.. series.Upper.Select(yScale.Position)]);
        else if (series.Values is not null)
            DrawColouredPoints(area, series, x, y);
        else
            area.Line(series, x, y);
    }

    /// <summary>Those with the lowest values are drawn last, on top.</summary>
    private void DrawColouredPoints(PlotArea area, Series series, double[] x, double[] y)
    {
        double[] shades = [.. series.Values!.Select(Shade)];
        foreach (int i in Enumerable.Range(0, shades.Length).OrderByDescending(i => shades[i]))
            area.Line(series, [x[i]], [y[i]], double.IsNaN(shades[i]) ? null : colourMap.GetColor(shades[i]));
    }

    private void DrawColourBar(Box box, Tick[] ticks)
    {
        using var bar = new PlotArea([], []);
        bar.Heat(Mat.Build(ColourBarShades, 1, (i, _) => i / (ColourBarShades - 1.0)).ToArray(), colourMap);
        canvas.Plot(bar, box);
        canvas.Frame(box);
        foreach (var tick in ticks)
            canvas.TickRight(box, tick);
    }

    private double Shade(double value) => colourScale!.ClampedPosition(value);
}
