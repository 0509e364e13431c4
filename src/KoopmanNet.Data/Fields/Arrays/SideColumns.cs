namespace KoopmanNet.Data;

/// <summary>Reads the times and the inputs that lie beside a field's array, which are small enough to load.</summary>
internal sealed class SideColumns(VariableScope scope, ReadOptions options, string file)
{
    private readonly Dictionary<StoredArray, double[]> loaded = [];

    /// <summary>The variable that data.time names; else the coordinates of the time axis, unless dt is given.</summary>
    /// <param name="array">The field's array.</param>
    /// <param name="axes">Its axes.</param>
    /// <param name="place">Which run is read.</param>
    public TimeColumn? Times(StoredArray array, FieldAxes axes, RunPlace place)
    {
        var named = options.Time is null ? null : scope.Whole(options.Time);
        KoopmanException.Require(
            named is not null || options.Time is null || options.Model is not null,
            "data.time",
            $"{file} has no variable {Wording.Quote(options.Time)}. It holds {Variable.List(scope.All)}. "
                + "Choose one of those."
        );
        bool wantsTimes = options.Model is null ? options.Dt is null : options.Time is not null;
        var own = wantsTimes && axes.Time is { } axis ? array.Dimensions?[axis]?.Coordinates : null;
        if ((named is null ? own : ArrayOf(named, place)) is not { } times)
            return null;
        var columns = Columns(times, place, mayEndEarly: false);
        if (columns.Count != 1)
            throw Misfit(times, place);
        return TimeColumn.Of(options.Time ?? VariablePath.Leaf(times.Variable), columns[0], times.Attributes);
    }

    /// <summary>A file that is read for a model may lack them all, as the start of a forecast does.</summary>
    public List<(string Name, double[] Values)> Inputs(RunPlace place)
    {
        List<(string Name, double[] Values)> inputs = [];
        foreach (string name in options.Inputs ?? [])
        {
            var variable = scope.Holding(name);
            if (variable is null && options.Model is not null)
                return [];
            var columns = variable is null ? [] : Columns(ArrayOf(variable, place), place, mayEndEarly: true);
            string Name(int column) => columns.Count == 1 ? variable!.Name! : $"{variable!.Name}[{column}]";
            var all = columns.Select((values, column) => (Name: Name(column), Values: values));
            bool isOneColumn = name.EndsWith(']') && columns.Count > 1;
            var chosen = all.Where(input =>
                !isOneColumn || input.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
            );
            KoopmanException.Require(
                chosen.Any(),
                "data.inputs",
                $"{file} has no input {Wording.Quote(name)}. It holds {Variable.List(scope.All)}. Choose from those."
            );
            inputs.AddRange(chosen);
        }
        return inputs;
    }

    /// <summary>A variable has an array for each of the field's, or one for all.</summary>
    private StoredArray ArrayOf(Variable variable, RunPlace place)
    {
        if (variable.Arrays.Count != 1 && variable.Arrays.Count != place.Arrays)
        {
            throw new KoopmanException(
                $"In {file}, {variable} does not have an array for each of the field's {place.Arrays}. "
                    + "Give each variable an array for every run."
            );
        }
        return variable.Arrays[variable.Arrays.Count == 1 ? 0 : place.Array];
    }

    /// <summary>The columns of a vector or a matrix, either way round, which may be one of a stack of runs.</summary>
    private List<double[]> Columns(StoredArray array, RunPlace place, bool mayEndEarly)
    {
        if (!loaded.ContainsKey(array))
            loaded[array] = ArraySnapshots.Load(array, VariablePath.Place(file, array.Label));
        double[] values = loaded[array];
        bool Fits(long length) => length == place.Snapshots || (mayEndEarly && length == place.Snapshots - 1);

        long[] shape = [.. array.Shape.Where(length => length > 1)];
        if (place.Runs > 1 && shape is [var runs, var samples, ..] && runs == place.Runs && Fits(samples))
        {
            int perRun = values.Length / (int)runs;
            values = values.AsSpan((int)place.Run * perRun, perRun).ToArray();
            shape = shape[1..];
        }
        if (shape.Length <= 1 && Fits(values.Length))
            return [values];
        if (shape is [var rows, var columns] && Fits(rows))
        {
            double[] Column(int column) => [.. values.Where((_, i) => i % columns == column)];
            return [.. Enumerable.Range(0, (int)columns).Select(Column)];
        }
        if (shape is [_, var length] && Fits(length))
            return [.. values.Chunk((int)length)];
        throw Misfit(array, place);
    }

    private KoopmanException Misfit(StoredArray array, RunPlace place) =>
        new(
            $"The field in {file} has {Wording.Count(place.Snapshots, "snapshot")}, but {Wording.Quote(array.Label)} "
                + $"is {array.ShapeText}. Give it a value for each snapshot, or check data.time_axis."
        );
}

/// <summary>A run of a field: one of the variable's arrays, and a place along that array's axis of runs.</summary>
internal sealed record RunPlace(int Array, int Arrays, long Run, long Runs, long Snapshots);
