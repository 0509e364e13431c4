namespace KoopmanNet.Workflows.Report;

/// <summary>Draws the legend at the top of a figure: a sample of each named series, and its name.</summary>
internal static class LegendSvg
{
    // In pixels.
    private const int Top = 2;
    private const int Indent = 68;
    private const int RowHeight = 22;
    private const int SampleWidth = 30;
    private const int BandHeight = 12;
    private const int Gap = 20;

    private const int MaxNameLength = 48;

    // Names are mostly in lower case, and so narrower than numbers.
    private const double LetterWidth = 0.92 * SvgCanvas.LetterWidth;

    /// <summary>Returns the legend's height, which is 0 if no series has a name.</summary>
    public static int Draw(SvgCanvas canvas, IEnumerable<Series> series, int width)
    {
        var entries = Arrange(series.Where(one => one.Name is not null).DistinctBy(one => one.Name), width);
        if (entries.Count == 0)
            return 0;

        int rows = entries[^1].Row + 1;
        var box = new Box(0, Top, width, rows * RowHeight);
        using var area = new PlotArea([], []);
        foreach (var entry in entries)
            DrawSample(area, entry, box, rows);
        canvas.Plot(area, box);
        foreach (var entry in entries)
        {
            double middle = Top + ((entry.Row + 0.5) * RowHeight);
            canvas.Text(entry.Text, entry.Left + SampleWidth + 6, middle + 4, "start");
        }
        return box.Bottom;
    }

    /// <summary>Fills each row from the left, and starts another where an entry would not fit.</summary>
    private static List<Entry> Arrange(IEnumerable<Series> named, int width)
    {
        List<Entry> entries = [];
        int left = Indent;
        int row = 0;
        foreach (var series in named)
        {
            string text = Markup.Shorten(series.Name!, MaxNameLength);
            int entryWidth = SampleWidth + Gap + (int)(LetterWidth * text.Length);
            if (left + entryWidth > width && left > Indent)
            {
                left = Indent;
                row++;
            }
            entries.Add(new Entry(series, text, left, row));
            left += entryWidth;
        }
        return entries;
    }

    private static void DrawSample(PlotArea area, Entry entry, Box box, int rows)
    {
        var style = entry.Series;
        double[] ends = [(double)entry.Left / box.Width, (double)(entry.Left + SampleWidth) / box.Width];
        double y = 1 - ((entry.Row + 0.5) / rows);
        if (style.Upper is null)
        {
            area.Line(style with { Mark = Mark.None }, ends, [y, y]);
        }
        else
        {
            double half = BandHeight / 2.0 / box.Height;
            area.Band(style.Colour, ends, [y - half, y - half], [y + half, y + half]);
        }
        if (style.Mark != Mark.None)
            area.Line(style, [ends.Average()], [y]);
    }

    private sealed record Entry(Series Series, string Text, int Left, int Row);
}
