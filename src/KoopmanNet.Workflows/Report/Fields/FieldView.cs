using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>One picture of a field: a variable, or one component of it.</summary>
/// <param name="Name">What a title calls it, or null if the field has only this picture.</param>
/// <param name="Variable">Its place among the grid's variables.</param>
/// <param name="Offset">What its component adds to the number of each point.</param>
internal sealed record FieldPanel(string? Name, int Variable, int Offset);

/// <summary>How a field is drawn: the point of its grid that each pixel of a picture shows.</summary>
/// <param name="Grid">The field's grid.</param>
/// <param name="Axes">An empty chart with the axes of the picture.</param>
/// <param name="Points">The point at each pixel, the lowest row first, or <see cref="Blank"/>.</param>
/// <param name="Panels">The pictures that one snapshot takes.</param>
/// <param name="Note">A sentence to add to a caption, if the pictures leave part of the field out.</param>
internal sealed record FieldView(FieldGrid Grid, Chart Axes, int[,] Points, FieldPanel[] Panels, string Note)
{
    public const int Blank = -1;

    /// <summary>The most pixels along a side.</summary>
    public const int MaxPixels = 128;

    public const int MaxPanels = 3;

    // A longer or taller field is squeezed, so that it stays readable.
    private const double MinAspect = 0.6;
    private const double MaxAspect = 3;

    /// <summary>Null unless the data is a field of two or more dimensions.</summary>
    public static FieldView? Of(FieldGrid? grid)
    {
        if (grid is null)
            return null;
        return grid.PointCoordinates.Count > 0 ? ScatteredView.Of(grid) : GridView.Of(grid);
    }

    /// <summary>Axes over these ranges, in the field's own proportions.</summary>
    public static Chart AxesOf(
        GridAxis x,
        (double Low, double High) xRange,
        GridAxis y,
        (double Low, double High) yRange
    )
    {
        double aspect = (xRange.High - xRange.Low) / (yRange.High - yRange.Low);
        return new Chart(AxisOf(x, xRange), AxisOf(y, yRange)) { Aspect = Math.Clamp(aspect, MinAspect, MaxAspect) };
    }

    /// <summary>A panel for each variable, named if there are several.</summary>
    public static IEnumerable<FieldPanel> VariablePanels(FieldGrid grid) =>
        grid.Variables.Select((name, variable) => new FieldPanel(grid.Variables.Count > 1 ? name : null, variable, 0));

    /// <summary>A sentence to add to a caption, if there are more panels than are drawn.</summary>
    public static string PanelNote(int count) =>
        count > MaxPanels ? $" These are the first {MaxPanels} of {count} variables and components." : "";

    /// <summary>The pixels of one panel of a row of states. Masked points are NaN.</summary>
    public double[,] Picture(ReadOnlySpan<double> states, FieldPanel panel, bool imaginary = false)
    {
        double[] values = Grid.ToField(states, panel.Variable, imaginary);
        return Mat.Build(Points.GetLength(0), Points.GetLength(1), Pixel).ToArray();

        double Pixel(int row, int column) =>
            Points[row, column] == Blank ? double.NaN : values[Points[row, column] + panel.Offset];
    }

    private static Axis AxisOf(GridAxis axis, (double Low, double High) range) =>
        new(axis.Unit is null ? axis.Name : $"{axis.Name} ({Short(axis.Unit)})")
        {
            Range = range,
            IsWhole = axis.Coordinates is null,
        };

    /// <summary>NetCDF's names for these are too long for the side of a small picture.</summary>
    private static string Short(string unit) =>
        unit switch
        {
            "degrees_north" => "°N",
            "degrees_east" => "°E",
            _ => unit,
        };
}
