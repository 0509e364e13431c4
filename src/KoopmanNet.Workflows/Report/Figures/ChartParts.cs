namespace KoopmanNet.Workflows.Report;

/// <summary>What many charts have in common.</summary>
internal static class ChartParts
{
    /// <summary>Measurements, as a broad pale line under the forecasts.</summary>
    public static Series Truth(IReadOnlyList<double> x, IReadOnlyList<double> y) =>
        new(x, y)
        {
            Name = "truth",
            Colour = Palette.LightGrey,
            Width = 5,
        };

    /// <summary>The error of a forecast that needs no model.</summary>
    public static Series FloorLine(string name, IReadOnlyList<double> x, IReadOnlyList<double> y) =>
        new(x, y)
        {
            Name = name,
            Colour = Palette.Grey,
            Stroke = Stroke.Dashed,
        };

    /// <summary>A line at zero, which keeps an axis from magnifying what is nearly constant.</summary>
    public static Series ZeroLine(IReadOnlyList<double> x) =>
        new([x[0], x[^1]], [0, 0]) { Colour = Palette.Grey, Width = 0.8f };

    /// <summary>A ring around one point.</summary>
    public static Series Ring(double x, double y, float size) =>
        new([x], [y])
        {
            Colour = Palette.Black,
            Stroke = Stroke.None,
            Mark = Mark.Ring,
            MarkSize = size,
        };

    /// <summary>The values 0, 1 and so on, for an axis of categories.</summary>
    public static double[] Ordinals(int count) => [.. Enumerable.Range(0, count).Select(i => (double)i)];

    /// <summary>Adds a colour bar. Where its range reaches well to both sides of zero, zero is its middle.</summary>
    public static Chart WithColourBar(this Chart chart, double low, double high)
    {
        double reach = Math.Max(-low, high);
        bool isSigned = Math.Min(-low, high) >= 0.25 * reach;
        return chart with
        {
            Colour = new Axis("") { Range = isSigned ? (-reach, reach) : (low, high) },
            IsSigned = isSigned,
        };
    }

    /// <summary>Whether a forecast strays so far that the truth would be lost on an axis that held both.</summary>
    public static bool StraysFar(IEnumerable<double> forecast, IEnumerable<double> truth)
    {
        double low = truth.Where(double.IsFinite).Min();
        double high = truth.Where(double.IsFinite).Max();
        double allowance = 2 * (high - low);
        return forecast.Any(value => value < low - allowance || value > high + allowance);
    }
}
