namespace KoopmanNet.Workflows.Report;

/// <summary>
/// The view of a rectangular grid. Its last two axes of space are drawn, any others are cut at their middle, and each
/// component of a vector gets a picture.
/// </summary>
internal static class GridView
{
    // Of three or more axes, one that is no longer than this counts the components of a vector.
    private const int MaxComponents = 3;

    public static FieldView? Of(FieldGrid grid)
    {
        List<int> space = [.. Enumerable.Range(0, grid.Axes.Count).Where(axis => grid.Shape[axis] > 1)];
        if (space.Count < 2)
            return null;

        FieldPanel[] panels = [.. FieldView.VariablePanels(grid)];
        int shortest = space.MinBy(axis => grid.Shape[axis]);
        if (space.Count > 2 && grid.Shape[shortest] <= MaxComponents)
        {
            space.Remove(shortest);
            panels = [.. panels.SelectMany(panel => Components(grid, shortest, panel))];
        }

        int[] cut = [.. space[..^2]];
        int origin = cut.Sum(axis => grid.Shape[axis] / 2 * Stride(grid, axis));
        var (yRange, rows) = Sample(grid.Axes[space[^2]]);
        var (xRange, columns) = Sample(grid.Axes[space[^1]]);
        int rowStride = Stride(grid, space[^2]);
        int columnStride = Stride(grid, space[^1]);
        var points = new int[rows.Length, columns.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int j = 0; j < columns.Length; j++)
                points[i, j] = origin + (rows[i] * rowStride) + (columns[j] * columnStride);
        }

        var axes = FieldView.AxesOf(grid.Axes[space[^1]], xRange, grid.Axes[space[^2]], yRange);
        string note = CutNote(grid, cut) + FieldView.PanelNote(panels.Length);
        return new FieldView(grid, axes, points, [.. panels.Take(FieldView.MaxPanels)], note);
    }

    /// <summary>How far apart two points are that are neighbours along an axis.</summary>
    private static int Stride(FieldGrid grid, int axis) =>
        grid.Shape.Skip(axis + 1).Aggregate(1, (product, length) => product * length);

    private static double Coordinate(GridAxis axis, int index) => axis.Coordinates?[index] ?? index;

    private static IEnumerable<FieldPanel> Components(FieldGrid grid, int axis, FieldPanel variable)
    {
        for (int i = 0; i < grid.Shape[axis]; i++)
        {
            string name = $"{variable.Name} {grid.Axes[axis].Name} = {Coordinate(grid.Axes[axis], i):G6}".TrimStart();
            yield return variable with
            {
                Name = name,
                Offset = i * Stride(grid, axis),
            };
        }
    }

    private static string CutNote(FieldGrid grid, int[] cut)
    {
        var places = cut.Select(axis => grid.Axes[axis])
            .Select(axis => $"{axis.Name} = {Coordinate(axis, axis.Length / 2):G6}");
        return cut.Length == 0 ? "" : $" The field is cut at {string.Join(" and ", places)}.";
    }

    /// <summary>
    /// The range of an axis, and its nearest point to each pixel. Its coordinates may fall or be uneven.
    /// </summary>
    private static ((double Low, double High) Range, int[] Indexes) Sample(GridAxis axis)
    {
        int[] indexes = [.. Enumerable.Range(0, axis.Length)];
        double[] coordinates = [.. indexes.Select(index => Coordinate(axis, index))];
        Array.Sort(coordinates, indexes);

        // Each point is at the middle of its cell.
        double[] gaps = [.. coordinates.Zip(coordinates.Skip(1), (a, b) => b - a)];
        double low = coordinates[0] - (gaps[0] / 2);
        double high = coordinates[^1] + (gaps[^1] / 2);
        bool isEven = gaps.Max() <= 1.01 * gaps.Min();
        int pixels = isEven ? Math.Min(axis.Length, FieldView.MaxPixels) : FieldView.MaxPixels;

        int[] nearest = new int[pixels];
        int point = 0;
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            double centre = low + ((pixel + 0.5) / pixels * (high - low));
            while (point < gaps.Length && centre > coordinates[point] + (gaps[point] / 2))
                point++;
            nearest[pixel] = indexes[point];
        }
        return ((low, high), nearest);
    }
}
