using System.Globalization;

namespace KoopmanNet.Workflows.Report;

/// <summary>A rectangle in pixels, from the top left of a figure.</summary>
internal readonly record struct Box(int Left, int Top, int Width, int Height)
{
    public int Right => Left + Width;

    public int Bottom => Top + Height;
}

/// <summary>The elements of one SVG picture, in the order in which they are painted.</summary>
/// <param name="name">Starts every id in the picture, since a page holds many pictures.</param>
internal sealed class SvgCanvas(string name)
{
    /// <summary>The width of a letter in pixels. The viewer chooses the font, so it is an estimate.</summary>
    public const double LetterWidth = 7.2;

    private const string LabelStyle = " font-size=\"13\"";

    private readonly List<string> elements = [];

    public override string ToString() => string.Join('\n', elements);

    public void Plot(PlotArea area, Box box) =>
        elements.Add(area.ToSvg($"{Markup.Escape(name)}-{elements.Count}", box));

    public void Frame(Box box)
    {
        var (left, top, width, height) = box;
        Add($"""<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="none" stroke="#555"/>""");
    }

    /// <summary>A tick mark and its label under a box.</summary>
    public void TickBelow(Box box, Tick tick)
    {
        double x = box.Left + (tick.Position * box.Width);
        TickMark(x, box.Bottom, 0, 4);
        Text(tick.Text, x, box.Bottom + 18, "middle", exponent: tick.Exponent);
    }

    /// <summary>A tick mark and its label to the left of a box.</summary>
    public void TickLeft(Box box, Tick tick) => TickBeside(box, tick, box.Left, length: -4, "end");

    /// <summary>A tick mark and its label to the right of a box.</summary>
    public void TickRight(Box box, Tick tick) => TickBeside(box, tick, box.Right, length: 3, "start");

    /// <summary>An axis's label, under the ticks of a box.</summary>
    public void LabelBelow(Box box, string text) =>
        Text(ShortenTo(text, box.Width), box.Left + (box.Width / 2), box.Bottom + 37, "middle", LabelStyle);

    /// <summary>An axis's label that reads upwards, at <paramref name="x"/> and level with a box.</summary>
    public void LabelUpright(Box box, int x, string text)
    {
        int y = box.Top + (box.Height / 2);
        Text(ShortenTo(text, box.Height), x, y, "middle", $"{LabelStyle} transform=\"rotate(-90 {x} {y})\"");
    }

    /// <summary>A title above a box.</summary>
    public void Title(Box box, string text) =>
        Text(ShortenTo(text, box.Width), box.Left, box.Top - 9, "start", $"{LabelStyle} font-weight=\"bold\"");

    /// <summary>Text whose baseline is at y, and whose start, middle or end is at x.</summary>
    public void Text(string text, double x, double y, string anchor, string style = "", string exponent = "")
    {
        if (text == "")
            return;
        string raised = exponent == "" ? "" : $"""<tspan dy="-5" font-size="9">{exponent}</tspan>""";
        string content = Markup.Escape(text) + raised;
        Add($"""<text x="{x:0.#}" y="{y:0.#}" text-anchor="{anchor}" fill="#222"{style}>{content}</text>""");
    }

    /// <summary>A label may reach a little beyond its box, into the margins.</summary>
    private static string ShortenTo(string text, int pixels) =>
        Markup.Shorten(text, (int)((pixels + 40) / LetterWidth));

    private void TickBeside(Box box, Tick tick, int edge, int length, string anchor)
    {
        double y = box.Top + ((1 - tick.Position) * box.Height);
        TickMark(edge, y, length, 0);
        Text(tick.Text, edge + (1.7 * length), y + 4, anchor, exponent: tick.Exponent);
    }

    private void TickMark(double x, double y, int dx, int dy) =>
        Add($"""<path d="M{x:0.#} {y:0.#}l{dx} {dy}" stroke="#555"/>""");

    private void Add(FormattableString element) => elements.Add(element.ToString(CultureInfo.InvariantCulture));
}
