namespace KoopmanNet.Workflows.Report;

/// <summary>
/// The view of scattered points, such as the nodes of a mesh. Each pixel shows the nearest point, unless that is far.
/// Points that fill a volume are cut at the middle of their third coordinate.
/// </summary>
internal static class ScatteredView
{
    private const int Pixels = 96;

    // A pixel is blank if the nearest point is further than this many of the points' mean spacings, and pixels.
    private const double ReachInSpacings = 1.5;
    private const int MinReach = 3;

    public static FieldView? Of(FieldGrid grid)
    {
        GridAxis[] varying = [.. grid.PointCoordinates.Where(axis => Range(axis).High > Range(axis).Low)];
        if (varying is not [var x, var y, ..])
            return null;

        int[] points = [.. Enumerable.Range(0, grid.Points)];
        string note = "";
        if (varying is [_, _, var depth, ..])
        {
            double middle = depth.Coordinates!.Order().ElementAt(points.Length / 2);
            points = NearestLayer(depth.Coordinates!, middle);
            note = $" These are the points nearest to {depth.Name} = {middle:G6}.";
        }

        double meanSpacing = Pixels / Math.Sqrt(points.Length);
        int reach = Math.Max(MinReach, (int)Math.Ceiling(ReachInSpacings * meanSpacing));
        var nearest = NearestPoints(points, PixelPositions(x), PixelPositions(y), reach);
        FieldPanel[] panels = [.. FieldView.VariablePanels(grid)];
        var axes = FieldView.AxesOf(x, Range(x), y, Range(y));
        note += FieldView.PanelNote(panels.Length);
        return new FieldView(grid, axes, nearest, [.. panels.Take(FieldView.MaxPanels)], note);
    }

    private static (double Low, double High) Range(GridAxis axis) => (axis.Coordinates!.Min(), axis.Coordinates!.Max());

    /// <summary>As many points as one layer of a cube holds, and any that are as near to the plane as those.</summary>
    private static int[] NearestLayer(IReadOnlyList<double> depths, double plane)
    {
        double[] distances = [.. depths.Select(depth => Math.Abs(depth - plane))];
        int layer = (int)Math.Pow(distances.Length, 2.0 / 3);
        double furthest = distances.Order().ElementAt(layer - 1);
        return [.. Enumerable.Range(0, distances.Length).Where(point => distances[point] <= furthest)];
    }

    /// <summary>Where each point lies along an axis, in pixels from the middle of the first.</summary>
    private static double[] PixelPositions(GridAxis axis)
    {
        var (low, high) = Range(axis);
        return [.. axis.Coordinates!.Select(value => ((value - low) / (high - low) * Pixels) - 0.5)];
    }

    /// <summary>Each point claims the pixels within reach to which it is nearer than any point before it.</summary>
    private static int[,] NearestPoints(int[] points, double[] x, double[] y, int reach)
    {
        var nearest = new int[Pixels, Pixels];
        var distances = new double[Pixels, Pixels];
        for (int pixel = 0; pixel < Pixels * Pixels; pixel++)
        {
            nearest[pixel / Pixels, pixel % Pixels] = FieldView.Blank;
            distances[pixel / Pixels, pixel % Pixels] = reach;
        }

        foreach (int point in points)
        {
            var (firstRow, lastRow) = Within(y[point], reach);
            var (firstColumn, lastColumn) = Within(x[point], reach);
            for (int row = firstRow; row <= lastRow; row++)
            {
                for (int column = firstColumn; column <= lastColumn; column++)
                {
                    double distance = double.Hypot(column - x[point], row - y[point]);
                    if (distance >= distances[row, column])
                        continue;
                    distances[row, column] = distance;
                    nearest[row, column] = point;
                }
            }
        }
        return nearest;
    }

    private static (int First, int Last) Within(double position, int reach) =>
        (Math.Max(0, (int)Math.Ceiling(position - reach)), Math.Min(Pixels - 1, (int)Math.Floor(position + reach)));
}
