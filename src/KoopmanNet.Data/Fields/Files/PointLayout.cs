using Positions = System.Collections.Generic.List<(string Name, double[] Values)>;

namespace KoopmanNet.Data;

/// <summary>Finds the point of a grid that each row of a snapshot's table belongs to, by its coordinates.</summary>
internal sealed class PointLayout(FieldGrid grid)
{
    private const int MostCoordinates = 3;

    // Points that fill at least this share of a lattice are that lattice, with the rest masked, as around an obstacle.
    private const double LatticeShare = 0.5;

    private Dictionary<(double, double, double), int>? scatteredPoints;

    /// <summary>The grid, with nothing masked.</summary>
    public FieldGrid Unmasked { get; } = grid.WithCells(null);

    /// <summary>
    /// A lattice if the points lie on one, with the first coordinate as its last axis, as in an image. Otherwise
    /// scattered points in the order of the rows. A coordinate that does not vary is left out.
    /// </summary>
    public static FieldGrid GridOf(Positions positions, int rows, string[] variables, string file)
    {
        KoopmanException.Require(
            positions.Count <= MostCoordinates && positions.All(position => position.Values.All(double.IsFinite)),
            "data.coordinates",
            $"The points of {file} must have at most {MostCoordinates} coordinates, and none may be missing. "
                + "Check data.coordinates."
        );
        var varying = positions.FindAll(position => position.Values.Any(value => value != position.Values[0]));
        GridAxis[] axes = [.. varying.Select(LatticeAxis).Reverse()];
        double latticePoints = StoredArray.CountOf(axes.Select(axis => (long)axis.Length));
        bool areDistinct = Enumerable.Range(0, rows).DistinctBy(row => Key(varying, row)).Count() == rows;
        bool fillLattice = rows >= LatticeShare * latticePoints && latticePoints * variables.Length <= Limits.Channels;
        if (axes.Length > 0 && areDistinct && fillLattice)
            return new(axes, variables);
        return new([new GridAxis("point", rows)], variables)
        {
            PointCoordinates = [.. varying.Select(position => new GridAxis(position.Name, rows, position.Values))],
        };
    }

    /// <summary>The point of each row. Without coordinates, the rows must be the points in their order.</summary>
    public int[] PointsOf(Positions positions, int rows, string file)
    {
        bool isScattered = grid.PointCoordinates.Count > 0;
        var axes = isScattered ? grid.PointCoordinates : grid.Axes;
        Positions used = [.. axes.SelectMany(axis => positions.Where(position => position.Name == axis.Name))];
        bool hasCoordinates = used.Count == axes.Count && axes.All(axis => axis.Coordinates is not null);
        if (hasCoordinates && !isScattered)
            return [.. Enumerable.Range(0, rows).Select(row => OnLattice(used, row, file))];

        bool isInOrder =
            !hasCoordinates || used.Zip(axes).All(pair => pair.First.Values.SequenceEqual(pair.Second.Coordinates!));
        if (isInOrder && rows == grid.Points)
            return [.. Enumerable.Range(0, rows)];
        if (!hasCoordinates)
        {
            throw new KoopmanException(
                $"{file} has {rows} rows, but the field has {grid.Points} points. "
                    + "Give every snapshot the same points, or name the columns that place them in data.coordinates."
            );
        }
        return Matched(used, rows, file);
    }

    private static GridAxis LatticeAxis((string Name, double[] Values) position)
    {
        double[] distinct = [.. position.Values.Distinct().Order()];
        return new(position.Name, distinct.Length, distinct);
    }

    private static (double, double, double) Key(Positions positions, int row)
    {
        double At(int axis) => axis < positions.Count ? positions[axis].Values[row] : 0;
        return (At(0), At(1), At(2));
    }

    private int OnLattice(Positions positions, int row, string file)
    {
        int point = 0;
        foreach (var (axis, (_, values)) in grid.Axes.Zip(positions))
        {
            int index = Array.BinarySearch((double[])axis.Coordinates!, values[row]);
            point = index >= 0 ? (point * axis.Length) + index : throw Stray(row, file);
        }
        return point;
    }

    /// <summary>Scattered points in another order, as a parallel solver may write them.</summary>
    private int[] Matched(Positions positions, int rows, string file)
    {
        if (scatteredPoints is null)
        {
            Positions own = [.. grid.PointCoordinates.Select(axis => (axis.Name, axis.Coordinates!.ToArray()))];
            var points = Enumerable.Range(0, grid.Points).DistinctBy(point => Key(own, point));
            scatteredPoints = points.ToDictionary(point => Key(own, point));
        }
        if (scatteredPoints.Count < grid.Points)
        {
            throw new KoopmanException(
                $"The rows of {file} are not the points of the first snapshot in their order, and they cannot be "
                    + "matched, since some points have the same coordinates. Write every snapshot in one order."
            );
        }
        int PointOf(int row) =>
            scatteredPoints.TryGetValue(Key(positions, row), out int point) ? point : throw Stray(row, file);
        return [.. Enumerable.Range(0, rows).Select(PointOf)];
    }

    private static KoopmanException Stray(int row, string file) =>
        new(
            $"The point in row {row + 1} of {file} is not a point of the first snapshot. "
                + "If the mesh moves, interpolate the snapshots onto one fixed grid."
        );
}
