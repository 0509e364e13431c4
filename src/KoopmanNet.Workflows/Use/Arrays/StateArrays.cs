using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Use;

/// <summary>
/// Lays rows of states out as the arrays of one file: an array for each variable of a field, in the grid's shape and
/// with NaN at masked points. States with no grid are one array with a column for each.
/// </summary>
internal sealed class StateArrays
{
    private readonly ArrayNames names;
    private readonly FieldGrid grid;
    private readonly OutputAxis[] axes;
    private readonly List<OutputArray> coordinates = [];
    private readonly string? pointCoordinates;

    public StateArrays(ColumnNames columns, ArrayNames names)
    {
        this.names = names;
        grid = columns.Grid ?? Line(columns);
        axes = [.. grid.Axes.Select(axis => new OutputAxis(names.Unique(axis.Name), axis.Length))];
        foreach (var (axis, own) in axes.Zip(grid.Axes).Where(pair => pair.Second.Coordinates is not null))
            coordinates.Add(Vector(axis.Name, axis, own));

        OutputArray[] ofPoints = [.. grid.PointCoordinates.Select(own => Vector(names.Unique(own.Name), axes[0], own))];
        coordinates.AddRange(ofPoints);
        pointCoordinates = ofPoints.Length == 0 ? null : string.Join(' ', ofPoints.Select(vector => vector.Name));
    }

    /// <summary>A vector for each axis that has coordinates, or for each coordinate of scattered points.</summary>
    public IReadOnlyList<OutputArray> Coordinates => coordinates;

    /// <summary>Whether the data is complex, so that each value is two states.</summary>
    public bool IsComplex => grid.IsComplex;

    /// <summary>An array for each variable.</summary>
    /// <param name="ending">Is added to the variables' names.</param>
    /// <param name="leading">The axes along which the rows lie.</param>
    /// <param name="rows">A number, or a real and an imaginary part, for each value that is not masked.</param>
    /// <param name="areComplex">Which of the two the rows hold.</param>
    public OutputArray[] Of(string ending, OutputAxis[] leading, IEnumerable<double[]> rows, bool areComplex)
    {
        var ofRows = new FieldGrid(grid.Axes, grid.Variables, areComplex, grid.Cells);
        return [.. grid.Variables.Select(ArrayOf)];

        OutputArray ArrayOf(string name, int variable) =>
            new(names.Unique(name + ending), [.. leading, .. axes], rows.Select(row => OnGrid(ofRows, row, variable)))
            {
                IsComplex = areComplex,
                Attributes = [("coordinates", pointCoordinates)],
            };
    }

    private static FieldGrid Line(ColumnNames columns)
    {
        int states = columns.States.Count;
        bool isComplex = 2 * ComplexChannels.RealParts(columns).Length == states;
        return new([new GridAxis("state", isComplex ? states / 2 : states)], ["states"], isComplex);
    }

    private static OutputArray Vector(string name, OutputAxis axis, GridAxis own) =>
        OutputArray.Vector(name, axis, own.Coordinates!) with
        {
            Attributes = [("units", own.Unit)],
        };

    private static double[] OnGrid(FieldGrid grid, double[] row, int variable)
    {
        double[] real = grid.ToField(row, variable);
        if (!grid.IsComplex)
            return real;
        double[] imaginary = grid.ToField(row, variable, imaginary: true);
        double[] pairs = new double[2 * real.Length];
        for (int point = 0; point < real.Length; point++)
        {
            pairs[2 * point] = real[point];
            pairs[(2 * point) + 1] = imaginary[point];
        }
        return pairs;
    }
}
