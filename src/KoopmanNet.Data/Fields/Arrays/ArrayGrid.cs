namespace KoopmanNet.Data;

/// <summary>Finds the names and the coordinates of the axes of a field's array.</summary>
internal sealed class ArrayGrid(VariableScope scope, string file)
{
    private static readonly string[] SpatialNames = "x y z r lon lat longitude latitude depth level height".Split(' ');

    /// <summary>Whether a vector is named as coordinates usually are.</summary>
    public static bool IsSpatial(Variable variable) =>
        variable.IsVector && SpatialNames.Contains(VariablePath.Leaf(variable.Name!).ToLowerInvariant());

    /// <summary>The grid of some variables that have one shape.</summary>
    public FieldGrid Of(List<Variable> variables, FieldAxes axes, bool isComplex, ReadOptions options)
    {
        var array = variables[0].First;
        int[] spatial = axes.Spatial(array);
        var given = (options.Coordinates ?? []).Select(name => Required(name, options)).OfType<Variable>().ToList();
        var vectors = given.Count > 0 ? given : scope.All.FindAll(IsSpatial);
        vectors.RemoveAll(vector => variables.Exists(state => state.First == vector.First));

        GridAxis[] gridAxes = [.. spatial.Select((axis, place) => AxisOf(array, axis, place, vectors))];
        if (gridAxes.Length == 0)
            gridAxes = [new GridAxis("axis0", length: 1)];
        return new(gridAxes, [.. variables.Select(FieldVariables.StateName)], isComplex)
        {
            PointCoordinates = gridAxes is [var points] ? PointCoordinates(array, points.Length, vectors) : [],
        };
    }

    /// <summary>A file that is read for a model need not repeat the coordinates.</summary>
    private Variable? Required(string name, ReadOptions options)
    {
        var found = scope.Whole(name);
        KoopmanException.Require(
            found is { IsVector: true } || options.Model is not null,
            "data.coordinates",
            $"{file} has no vector {Wording.Quote(name)}. It holds {Variable.List(scope.All)}. Choose from those."
        );
        return found;
    }

    /// <summary>The file's own dimension, or else the only vector that has the length of this axis alone.</summary>
    private GridAxis AxisOf(StoredArray array, int axis, int place, List<Variable> vectors)
    {
        int length = (int)array.Shape[axis];
        if (array.Dimensions?[axis] is { } dimension)
            return Axis(VariablePath.Leaf(dimension.Name), length, dimension.Coordinates);
        bool isOnlyOfLength = array.Shape.Count(other => other == length) == 1;
        return isOnlyOfLength && vectors.FindAll(vector => vector.First.Count == length) is [var only]
            ? Axis(VariablePath.Leaf(only.Name!), length, only.First)
            : new("axis" + place, length);
    }

    /// <summary>Where two or three vectors have a value for each point, the points are scattered.</summary>
    private GridAxis[] PointCoordinates(StoredArray array, int points, List<Variable> vectors)
    {
        string[] listed = array.Attributes?.Text("coordinates")?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            ?? [];
        var candidates = listed.Length > 0 ? listed.Select(scope.Whole).OfType<Variable>() : vectors;
        GridAxis[] coordinates =
        [
            .. candidates
                .Where(vector => vector.IsVector && vector.First.Count == points)
                .Select(vector => Axis(VariablePath.Leaf(vector.Name!), points, vector.First))
                .Where(coordinate => coordinate.Coordinates is not null),
        ];
        return coordinates.Length is 2 or 3 ? coordinates : [];
    }

    private GridAxis Axis(string name, int length, StoredArray? coordinates)
    {
        if (coordinates is not { IsNumeric: true } || coordinates.Count != length || coordinates.Open().IsComplex)
            return new(name, length);
        double[] values = ArraySnapshots.Load(coordinates, VariablePath.Place(file, coordinates.Label));
        return values.All(double.IsFinite)
            ? new(name, length, values, coordinates.Attributes?.Text("units"))
            : new(name, length);
    }
}
