using System.Text.RegularExpressions;
using KoopmanNet.Numerics;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace KoopmanNet.Workflows.Report;

/// <summary>
/// A rectangle that ScottPlot draws, in positions from 0 to 1. It holds no text, so it needs no font.
/// </summary>
internal sealed partial class PlotArea : IDisposable
{
    private const double BandOpacity = 0.22;

    private static readonly string[] BlueToRed = ["#2166AC", "#67A9CF", "#F4F4F4", "#EF8A62", "#B2182B"];

    private readonly Plot plot = new();

    /// <summary>An empty area with a grid line at each tick.</summary>
    public PlotArea(IEnumerable<Tick> xTicks, IEnumerable<Tick> yTicks)
    {
        plot.Layout.Frameless();
        plot.Axes.Bottom.TickGenerator = GridLines(xTicks);
        plot.Axes.Left.TickGenerator = GridLines(yTicks);
        plot.Axes.Top.TickGenerator = GridLines([]);
        plot.Axes.Right.TickGenerator = GridLines([]);
        plot.Grid.MajorLineColor = Color.FromHex("#E9EBEE");
        plot.HideLegend();
    }

    /// <summary>Both maps keep their order for colour-blind readers.</summary>
    public static IColormap ColourMap(bool isSigned) =>
        isSigned
            ? new ScottPlot.Colormaps.CustomInterpolated([.. BlueToRed.Select(hex => Color.FromHex(hex))])
            : new ScottPlot.Colormaps.Viridis();

    /// <summary>Fills the area with cells, whose shades run from 0 to 1. The first row is the lowest.</summary>
    public void Heat(double[,] shades, IColormap colourMap)
    {
        int rows = shades.GetLength(0);
        int columns = shades.GetLength(1);
        // ScottPlot finds no size for the cells of a single row or column, so those are doubled.
        var cells =
            rows > 1 && columns > 1
                ? shades
                : Mat.Build(2 * rows, 2 * columns, (i, j) => shades[i / 2, j / 2]).ToArray();
        var map = plot.Add.Heatmap(cells);
        map.Colormap = colourMap;
        map.FlipVertically = true;
        map.Rectangle = new CoordinateRect(0, 1, 0, 1);
        map.ManualRange = new(0, 1);
    }

    /// <summary>Draws points in the style of a series, or in a colour of the colour bar.</summary>
    public void Line(Series style, double[] x, double[] y, Color? colour = null)
    {
        int drawn = Enumerable.Range(0, x.Length).Count(i => double.IsFinite(x[i] + y[i]));
        if (drawn == 0)
            return;

        bool isOnePoint = drawn == 1;
        var line = plot.Add.Scatter(x, y, colour ?? Color.FromHex(style.Colour));
        line.LineWidth = style.Stroke == Stroke.None ? 0 : style.Width;
        // Skia writes to standard error when it is asked to dash a marker.
        line.LinePattern = isOnePoint ? LinePattern.Solid : PatternOf(style.Stroke);
        line.MarkerSize = style.MarkSize;
        // A line of one point would not show without a mark.
        line.MarkerShape = ShapeOf(isOnePoint && style.Mark == Mark.None ? Mark.Circle : style.Mark);
        if (style.Mark is Mark.Cross or Mark.Ring)
            line.MarkerLineWidth = 1.5f;
        if (colour is not null)
        {
            // The light end of a colour bar needs an edge to show on white.
            line.MarkerStyle.OutlineColor = Color.FromHex("#444444");
            line.MarkerStyle.OutlineWidth = 0.6f;
        }
    }

    /// <summary>Shades what lies between two lines.</summary>
    public void Band(string colour, double[] x, double[] lower, double[] upper)
    {
        int[] drawn = [.. Enumerable.Range(0, x.Length).Where(i => double.IsFinite(x[i] + lower[i] + upper[i]))];
        if (drawn.Length < 2)
            return;

        var lowerEdge = drawn.Select(i => new Coordinates(x[i], lower[i]));
        var upperEdge = drawn.Select(i => new Coordinates(x[i], upper[i]));
        var band = plot.Add.Polygon([.. lowerEdge, .. upperEdge.Reverse()]);
        band.FillColor = Color.FromHex(colour).WithAlpha(BandOpacity);
        band.LineWidth = 0;
    }

    /// <summary>An element for a larger SVG, whose ids start with <paramref name="idPrefix"/>.</summary>
    public string ToSvg(string idPrefix, Box box)
    {
        plot.Axes.SetLimits(0, 1, 0, 1);
        string document = plot.GetSvgXml(box.Width, box.Height);
        int endOfOpeningTag = document.IndexOf('>', document.IndexOf("<svg", StringComparison.Ordinal));
        string content = Compact(RenumberIds(document[(endOfOpeningTag + 1)..], idPrefix));
        return $"""<svg x="{box.Left}" y="{box.Top}" width="{box.Width}" height="{box.Height}">{content}""";
    }

    public void Dispose() => plot.Dispose();

    private static NumericManual GridLines(IEnumerable<Tick> ticks) =>
        new([.. ticks.Select(tick => new ScottPlot.Tick(tick.Position, "", isMajor: true))]);

    private static LinePattern PatternOf(Stroke stroke) =>
        stroke switch
        {
            Stroke.Dashed => new([6, 4], 0, "dashed"),
            Stroke.Dotted => new([2, 3], 0, "dotted"),
            _ => LinePattern.Solid,
        };

    private static MarkerShape ShapeOf(Mark mark) =>
        mark switch
        {
            Mark.Circle => MarkerShape.FilledCircle,
            Mark.Square => MarkerShape.FilledSquare,
            Mark.Triangle => MarkerShape.FilledTriangleUp,
            Mark.Diamond => MarkerShape.FilledDiamond,
            Mark.Cross => MarkerShape.Eks,
            Mark.Ring => MarkerShape.OpenCircle,
            _ => MarkerShape.None,
        };

    /// <summary>Skia numbers ids through the whole process. Counting afresh gives a figure the same bytes.</summary>
    private static string RenumberIds(string svg, string prefix)
    {
        Dictionary<string, int> numbers = [];
        return Id().Replace(svg, Renumber);

        string Renumber(Match id)
        {
            numbers.TryAdd(id.Value, numbers.Count);
            return $"{prefix}-{numbers[id.Value]}";
        }
    }

    /// <summary>Drops the indentation, and the digits of paths beyond a hundredth of a pixel.</summary>
    private static string Compact(string svg) =>
        PathData()
            .Replace(svg, path => ExcessDigits().Replace(path.Value, "$1"))
            .Replace("\t", "", StringComparison.Ordinal);

    [GeneratedRegex("""(?<=id="|url\(#|href="#)\w+""")]
    private static partial Regex Id();

    [GeneratedRegex(" d=\"[^\"]*\"")]
    private static partial Regex PathData();

    [GeneratedRegex(@"(\.\d\d)\d+")]
    private static partial Regex ExcessDigits();
}
