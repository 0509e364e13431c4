using System.Text.RegularExpressions;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace KoopmanNet.Workflows.Report;

/// <summary>A rectangle that ScottPlot draws, in places from 0 to 1. It holds no text, so it needs no font.</summary>
internal sealed partial class PlotArea : IDisposable
{
    private readonly Plot plot = new();

    public PlotArea(IEnumerable<Tick> across, IEnumerable<Tick> up)
    {
        plot.Layout.Frameless();
        plot.Axes.Bottom.TickGenerator = Lines(across);
        plot.Axes.Left.TickGenerator = Lines(up);
        plot.Axes.Top.TickGenerator = plot.Axes.Right.TickGenerator = Lines([]);
        plot.Grid.MajorLineColor = Color.FromHex("#E9EBEE");
        plot.HideLegend();

        static NumericManual Lines(IEnumerable<Tick> ticks) =>
            new([.. ticks.Select(tick => new ScottPlot.Tick(tick.Place, "", isMajor: true))]);
    }

    /// <summary>Both maps keep their order for colour-blind readers.</summary>
    public static IColormap Colours(bool signed) =>
        signed
            ? new ScottPlot.Colormaps.CustomInterpolated([
                .. "#2166AC #67A9CF #F4F4F4 #EF8A62 #B2182B".Split(' ').Select(hex => Color.FromHex(hex)),
            ])
            : new ScottPlot.Colormaps.Viridis();

    public void Heat(double[,] places, IColormap colours)
    {
        // ScottPlot finds no size for the cells of a single row or column.
        var (rows, cols) = (places.GetLength(0), places.GetLength(1));
        var map = plot.Add.Heatmap(
            rows > 1 && cols > 1
                ? places
                : Numerics.Mat.Build(2 * rows, 2 * cols, (i, j) => places[i / 2, j / 2]).ToArray()
        );
        (map.Colormap, map.FlipVertically, map.Rectangle) = (colours, true, new CoordinateRect(0, 1, 0, 1));
        map.ManualRange = new(0, 1);
    }

    /// <summary>Draws points in the style of a series.</summary>
    public void Line(Series style, double[] x, double[] y, Color? colour = null)
    {
        bool[] known = [.. x.Zip(y, (a, b) => double.IsFinite(a + b))];
        if (!known.Contains(true))
            return;
        var line = plot.Add.Scatter(x, y, colour ?? Color.FromHex(style.Colour));
        line.LineWidth = style.Stroke == Stroke.None ? 0 : style.Width;
        // Skia writes to standard error when it is asked to dash a marker.
        bool single = known.Count(point => point) == 1;
        line.LinePattern = single
            ? LinePattern.Solid
            : style.Stroke switch
            {
                Stroke.Dashed => new([6, 4], 0, "dashed"),
                Stroke.Dotted => new([2, 3], 0, "dotted"),
                _ => LinePattern.Solid,
            };
        line.MarkerSize = style.MarkSize;
        line.MarkerShape = style.Mark switch
        {
            Mark.Circle => MarkerShape.FilledCircle,
            Mark.Square => MarkerShape.FilledSquare,
            Mark.Triangle => MarkerShape.FilledTriangleUp,
            Mark.Diamond => MarkerShape.FilledDiamond,
            Mark.Cross => MarkerShape.Eks,
            Mark.Ring => MarkerShape.OpenCircle,
            // A line of one point would not show.
            _ => single ? MarkerShape.FilledCircle : MarkerShape.None,
        };
        if (style.Mark is Mark.Cross or Mark.Ring)
            line.MarkerLineWidth = 1.5f;
        // The light end of a colour bar needs an edge to show on white.
        if (colour is not null)
            (line.MarkerStyle.OutlineColor, line.MarkerStyle.OutlineWidth) = (Color.FromHex("#444444"), 0.6f);
    }

    public void Band(string colour, double[] x, double[] lower, double[] upper)
    {
        int[] known = [.. Enumerable.Range(0, x.Length).Where(i => double.IsFinite(x[i] + lower[i] + upper[i]))];
        if (known.Length < 2)
            return;
        var band = plot.Add.Polygon([
            .. known.Select(i => new Coordinates(x[i], lower[i])),
            .. Enumerable.Reverse(known).Select(i => new Coordinates(x[i], upper[i])),
        ]);
        (band.FillColor, band.LineWidth) = (Color.FromHex(colour).WithAlpha(0.22), 0);
    }

    /// <summary>An element for a larger SVG. Its ids start with <paramref name="id"/>, since a page holds many.</summary>
    public string ToSvg(string id, int left, int top, int width, int height)
    {
        plot.Axes.SetLimits(0, 1, 0, 1);
        string svg = plot.GetSvgXml(width, height);
        svg = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..];
        // Skia numbers its ids through the whole process. Counting afresh makes the same figure the same bytes.
        Dictionary<string, int> ids = [];
        svg = Id()
            .Replace(svg, match => $"{id}-{(ids.TryAdd(match.Value, ids.Count) ? ids.Count - 1 : ids[match.Value])}");
        svg = Path().Replace(svg, match => FineDigits().Replace(match.Value, "$1"));
        return $"""<svg x="{left}" y="{top}" width="{width}" height="{height}">{svg.Replace("\t", "", StringComparison.Ordinal)}""";
    }

    public void Dispose() => plot.Dispose();

    [GeneratedRegex("""(?<=id="|url\(#|href="#)\w+""")]
    private static partial Regex Id();

    [GeneratedRegex(" d=\"[^\"]*\"")]
    private static partial Regex Path();

    [GeneratedRegex(@"(\.\d\d)\d+")]
    private static partial Regex FineDigits();
}
