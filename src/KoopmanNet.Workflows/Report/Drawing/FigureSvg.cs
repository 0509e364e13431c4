using System.Globalization;

namespace KoopmanNet.Workflows.Report;

/// <summary>
/// Lays a figure out as SVG. ScottPlot draws the plots, and the labels are set around them as SVG text. So the machine
/// needs no fonts, names in any script show, and a label can be edited for a paper.
/// </summary>
internal sealed class FigureSvg
{
    /// <summary>How every figure begins.</summary>
    public const string Start = """<svg class="koopman" """;

    // The viewer chooses the font, so a label's width is an estimate.
    private const double Letter = 7.2;
    private const int LegendRow = 22;

    private readonly List<string> parts = [];
    private readonly string name;

    private FigureSvg(string name) => this.name = Markup.Escape(name);

    public static string Draw(Figure figure)
    {
        var svg = new FigureSvg(figure.Name);
        int width = figure.Columns == 1 ? 800 : 960,
            cell = width / figure.Columns,
            row =
                figure.RowHeight
                ?? figure.Columns switch
                {
                    1 => 400,
                    2 => 360,
                    _ => 260,
                };
        int top = svg.Legend(
            [
                .. figure
                    .Charts.SelectMany(chart => chart.Series)
                    .Where(series => series.Name is not null)
                    .DistinctBy(series => series.Name),
            ],
            width
        );
        foreach (var (i, chart) in figure.Charts.Index())
            svg.Draw(chart, i % figure.Columns * cell, top + (i / figure.Columns * row), cell, row);
        int height = top + ((figure.Charts.Count + figure.Columns - 1) / figure.Columns * row);
        return $"""
            {Start}xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
             font-family="Helvetica, Arial, sans-serif" font-size="12" style="image-rendering:pixelated" role="img" aria-label="{Markup.Escape(
                figure.Caption
            )}">
            <rect width="{width}" height="{height}" fill="white"/>
            {string.Join('\n', svg.parts)}
            </svg>

            """;
    }

    private static int Room(Tick[] ticks) =>
        (int)(Letter * ticks.Select(tick => tick.Text.Length + tick.Exponent.Length).DefaultIfEmpty(0).Max());

    private static double[,] Places(double[,] values, Ruler ruler)
    {
        var places = new double[values.GetLength(0), values.GetLength(1)];
        for (int i = 0; i < places.GetLength(0); i++)
        {
            for (int j = 0; j < places.GetLength(1); j++)
                places[i, j] = Math.Clamp(ruler.Place(values[i, j]), 0, 1);
        }
        return places;
    }

    /// <summary>Returns its height.</summary>
    private int Legend(Series[] entries, int width)
    {
        const int Left = 68,
            Sample = 30;
        List<(Series Style, string Text, int X, int Row)> placed = [];
        var (x, row) = (Left, 0);
        foreach (var entry in entries)
        {
            string text = Markup.Shorten(entry.Name!, 48);
            int length = Sample + 20 + (int)(0.92 * Letter * text.Length);
            if (x + length > width && x > Left)
                (x, row) = (Left, row + 1);
            placed.Add((entry, text, x, row));
            x += length;
        }
        if (placed.Count == 0)
            return 0;
        int height = (row + 1) * LegendRow;
        using var area = new PlotArea([], []);
        foreach (var (style, _, at, line) in placed)
        {
            double y = 1 - ((line + 0.5) / (row + 1)),
                half = 6.0 / height;
            double[] ends = [(double)at / width, (double)(at + Sample) / width];
            if (style.Upper is not null)
                area.Band(style.Colour, ends, [y - half, y - half], [y + half, y + half]);
            else
                area.Line(style with { Mark = Mark.None }, ends, [y, y]);
            if (style.Mark != Mark.None)
                area.Line(style, [ends.Average()], [y]);
        }
        Add(area, 0, 2, width, height);
        foreach (var (_, text, at, line) in placed)
            Text(text, at + Sample + 6, 2 + ((line + 0.5) * LegendRow) + 4, "start");
        return height + 2;
    }

    private void Draw(Chart chart, int left, int top, int width, int height)
    {
        Series[] held = [.. chart.Series.Where(series => !series.MayLeave)];
        Ruler x = new(chart.X, held.SelectMany(series => series.X)),
            y = new(chart.Y, held.SelectMany(series => series.Y.Concat(series.Upper ?? [])));
        var colour = chart.Colour is null
            ? null
            : new Ruler(
                chart.Colour,
                (chart.Heat?.Cast<double>() ?? []).Concat(held.SelectMany(series => series.Values ?? [])),
                margin: 0
            );
        int above = chart.Title is null ? 10 : 28;
        (top, height) = (top + above, height - above - 48);
        Tick[] up = y.Ticks(height, _ => chart.Y.Categories is null ? 30 : 14),
            shades = colour?.Ticks(height, _ => 30) ?? [];
        int before = Math.Max(68, Room(up) + 32),
            after = colour is null ? 18 : Math.Max(36, Room(shades)) + (chart.Colour!.Label == "" ? 28 : 46);
        (left, width) = (left + before, Math.Max(60, width - before - after));
        if (chart.IsSquare)
            width = height = Math.Min(width, height);
        var across = x.Ticks(width, letters => (letters * Letter) + 18);

        using var area = chart.Heat is null ? new PlotArea(across, up) : new PlotArea([], []);
        var colours = PlotArea.Colours(chart.IsSigned);
        if (chart.Heat is not null)
            area.Heat(Places(chart.Heat, colour!), colours);
        foreach (var series in chart.Series)
        {
            double[] xs = [.. series.X.Select(x.Place)],
                ys = [.. series.Y.Select(y.Place)];
            if (series.Upper is not null)
                area.Band(series.Colour, xs, ys, [.. series.Upper.Select(y.Place)]);
            else if (series.Values is null)
                area.Line(series, xs, ys);
            foreach (
                var (i, place) in (series.Values ?? [])
                    .Select(value => Math.Clamp(colour!.Place(value), 0, 1))
                    .Index()
                    .OrderByDescending(point => point.Item)
            )
                area.Line(series, [xs[i]], [ys[i]], double.IsNaN(place) ? null : colours.GetColor(place));
        }
        Add(area, left, top, width, height);
        Frame(left, top, width, height);
        foreach (var tick in across)
            Label(tick, left + (tick.Place * width), top + height, 0, 4);
        foreach (var tick in up)
            Label(tick, left, top + ((1 - tick.Place) * height), -4, 0);
        Text(Fit(chart.X.Label, width), left + (width / 2), top + height + 37, "middle", """ font-size="13" """);
        Upright(chart.Y.Label, left - before + 16, top, height);
        if (chart.Title is not null)
            Text(Fit(chart.Title, width + after), left, top - 9, "start", """ font-size="13" font-weight="bold" """);
        if (colour is null)
            return;

        using var bar = new PlotArea([], []);
        bar.Heat(Numerics.Mat.Build(128, 1, (i, _) => i / 127.0).ToArray(), colours);
        Add(bar, left + width + 8, top, 10, height);
        Frame(left + width + 8, top, 10, height);
        foreach (var tick in shades)
            Label(tick, left + width + 18, top + ((1 - tick.Place) * height), 3, 0);
        Upright(chart.Colour!.Label, left + width + after - 8, top, height);
    }

    private static string Fit(string text, int pixels) => Markup.Shorten(text, (int)((pixels + 40) / Letter));

    private void Add(PlotArea area, int left, int top, int width, int height) =>
        parts.Add(area.ToSvg($"{name}-{parts.Count}", left, top, width, height));

    private void Add(FormattableString element) => parts.Add(element.ToString(CultureInfo.InvariantCulture));

    private void Frame(int left, int top, int width, int height) =>
        Add($"""<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="none" stroke="#555"/>""");

    /// <summary>A tick mark from a point along (dx, dy), and its label beyond.</summary>
    private void Label(Tick tick, double x, double y, int dx, int dy)
    {
        Add($"""<path d="M{x:0.#} {y:0.#}l{dx} {dy}" stroke="#555"/>""");
        Text(
            tick.Text,
            x + (1.7 * dx),
            y + (dy > 0 ? 18 : 4),
            dx < 0 ? "end"
                : dx > 0 ? "start"
                : "middle",
            exponent: tick.Exponent
        );
    }

    private void Upright(string text, int x, int top, int height) =>
        Text(
            Fit(text, height),
            x,
            top + (height / 2),
            "middle",
            $""" font-size="13" transform="rotate(-90 {x} {top + (height / 2)})" """
        );

    private void Text(string text, double x, double y, string anchor, string attributes = "", string exponent = "")
    {
        string raised = exponent == "" ? "" : $"""<tspan dy="-5" font-size="9">{exponent}</tspan>""";
        if (text != "")
            Add(
                $"""<text x="{x:0.#}" y="{y:0.#}" text-anchor="{anchor}" fill="#222"{attributes.TrimEnd()}>{Markup.Escape(text)}{raised}</text>"""
            );
    }
}
