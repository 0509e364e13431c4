namespace KoopmanNet.Data;

/// <summary>The variables of a file that are read as a field, and the runs in them.</summary>
internal sealed class ArrayField
{
    private readonly VariableScope scope;
    private readonly List<Variable> variables;
    private readonly FieldAxes axes;
    private readonly ReadOptions options;
    private readonly string file;

    private ArrayField(VariableScope scope, List<Variable> variables, FieldAxes axes, ReadOptions options, string file)
    {
        this.scope = scope;
        this.variables = variables;
        this.axes = axes;
        this.options = options;
        this.file = file;
    }

    /// <summary>Null unless the options, the model or the file's own dimensions make the data a field.</summary>
    public static ArrayField? Find(Catalogue catalogue, string file, ReadOptions options)
    {
        bool mayBeField = options.Model is { } model
            ? model.Grid is not null
            : options.IsField || catalogue.HasDimensions;
        if (!mayBeField)
            return null;
        var scope = new VariableScope(catalogue, options.Variable);
        var variables = FieldVariables.Choose(scope, options);
        bool isRequired = options.IsField && options.Model is null;
        if (variables.Count == 0 && isRequired && scope.Members.Count > 0)
            throw NoVariables(scope, file, options);
        if (variables is not [{ First: { IsNumeric: true } array }, ..])
            return null;
        if (FieldAxes.Of(array, options, VariablePath.Place(file, array.Label)) is not { } axes)
            return null;

        int wanted = options.Model?.Grid?.Variables.Count ?? Math.Max(1, options.States?.Count ?? 0);
        KoopmanException.Require(
            variables.Count == wanted,
            "data.variable",
            $"{file} holds several fields: {Variable.List(variables)}. "
                + "Set data.variable to one of them, or list in data.states those that make up the state."
        );
        return new(scope, variables, axes, options, file);
    }

    /// <summary>Each array of a variable is a run, or a stack of runs along data.run_axis.</summary>
    public IEnumerable<FieldRun> Runs()
    {
        RequireSameShapes();
        var side = new SideColumns(scope, options, file);
        var arrays = variables[0].Arrays;
        foreach (var (index, array) in arrays.Index())
        {
            string place = variables.Count == 1 || arrays.Count > 1 ? VariablePath.Place(file, array.Label) : file;
            RequireSize(array, place);
            ArraySnapshots[] sources =
            [
                .. variables.Select(each => new ArraySnapshots(each.Arrays[index], axes, place)),
            ];
            var grid = GridOf(index, sources);
            long runs = axes.Runs(array);
            for (long run = 0; run < runs; run++)
            {
                var at = new RunPlace(index, arrays.Count, run, runs, axes.Snapshots(array));
                string label = axes.Run is null ? array.Label : RunLabel(array, run);
                string name = axes.Run is null ? place : VariablePath.Place(file, label);
                yield return new(name, grid, at.Snapshots, Reader(sources, run))
                {
                    RunName = arrays.Count > 1 || runs > 1 ? label : null,
                    Times = side.Times(array, axes, at),
                    Inputs = side.Inputs(at),
                };
            }
        }
    }

    private static string RunLabel(StoredArray array, long run) =>
        array.Label.Length == 0 ? $"{run}" : $"{array.Label}[{run}]";

    private static ReadSnapshot Reader(ArraySnapshots[] sources, long run) =>
        (snapshot, row) =>
        {
            int width = row.Length / sources.Length;
            for (int i = 0; i < sources.Length; i++)
                sources[i].Read(run, snapshot, row.Slice(i * width, width));
        };

    private FieldGrid GridOf(int index, ArraySnapshots[] sources)
    {
        KoopmanException.Require(
            sources.All(source => source.IsComplex == sources[0].IsComplex),
            "data.states",
            $"In {file}, some of {Variable.List(variables)} are complex and some are real. Choose one kind."
        );
        var ofRun = variables.ConvertAll(variable => variable with { Arrays = [variable.Arrays[index]] });
        return new ArrayGrid(scope, file).Of(ofRun, axes, sources[0].IsComplex, options);
    }

    private void RequireSameShapes()
    {
        var first = variables[0];
        bool IsLikeFirst(Variable other) =>
            other.Arrays.Count == first.Arrays.Count
            && other.Arrays.Zip(first.Arrays).All(pair => pair.First.Shape.SequenceEqual(pair.Second.Shape));
        KoopmanException.Require(
            variables.TrueForAll(IsLikeFirst) && first.Arrays.All(array => array.Rank == first.First.Rank),
            "data.states",
            $"In {file}, the arrays of {Variable.List(variables)} differ in shape. "
                + "The variables of a field must share one grid: choose those that do."
        );
    }

    private void RequireSize(StoredArray array, string place)
    {
        double values = StoredArray.CountOf(axes.SnapshotShape(array)) * variables.Count;
        KoopmanException.Require(
            values <= Limits.Channels && axes.Runs(array) <= ReadLimits.Entries,
            "data.time_axis",
            $"{place} is {array.ShapeText}, which makes {axes.Runs(array)} runs of snapshots of {values:F0} values. "
                + $"The limits are {ReadLimits.Entries} runs and {Limits.Channels} values. "
                + "Check data.time_axis, or use a coarser grid."
        );
    }

    private static KoopmanException NoVariables(VariableScope scope, string file, ReadOptions options)
    {
        string asked = options.States is { Count: > 0 } names ? $"data.states lists {Wording.Names(names)}, but " : "";
        return new(
            $"The states of a field are whole arrays, and {asked}{file} holds {Variable.List(scope.All)}. "
                + "Choose from those in data.variable or data.states."
        )
        {
            Setting = "data.states",
        };
    }
}
