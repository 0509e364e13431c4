namespace KoopmanNet.Data;

/// <summary>Lays variables side by side, as one table for each run.</summary>
internal sealed class ArrayJoin
{
    private readonly string file;
    private readonly List<Variable> variables;
    private readonly bool snapshotsAreColumns;

    // The variable that decides the runs and their lengths: the main array, or else the first.
    private readonly int lead;
    private readonly List<ArrayRun>[] runsOfVariables;
    private readonly TimeColumn? times;

    private ArrayJoin(string file, List<Variable> variables, ReadOptions options, Notes notes)
    {
        this.file = file;
        this.variables = variables;
        int timeVariable = variables.FindIndex(variable => IsTimeWithUnits(variable, options));
        if (timeVariable >= 0)
        {
            times = LoadTimes(variables[timeVariable], options);
            variables[timeVariable] = WithValues(variables[timeVariable], times.Values);
        }
        lead = Math.Max(0, variables.FindIndex(variable => variable.IsMain));
        snapshotsAreColumns = ArrayOrientation.SnapshotsAreColumns(file, variables, variables[lead], options, notes);
        var splitter = new ArrayRunSplitter(file, snapshotsAreColumns, options);
        runsOfVariables = [.. variables.Select(variable => splitter.Split(variable, variables[lead]))];
    }

    private List<ArrayRun> Runs => runsOfVariables[lead];

    public static IEnumerable<Table> Tables(string file, List<Variable> variables, ReadOptions options, Notes notes) =>
        new ArrayJoin(file, variables, options, notes).Tables(notes);

    private static bool IsTimeWithUnits(Variable variable, ReadOptions options) =>
        variable is { Name: { } name, Arrays: [{ IsVector: true } vector] }
        && options.Time is { } time
        && new NameIndex([name]).Find(time) is [_]
        && vector.Attributes?.Text("units") is not null;

    private static Variable WithValues(Variable vector, double[] values) =>
        vector with
        {
            Arrays = [vector.First with { Open = () => new(ArrayElements.InArray(values)) }],
        };

    private TimeColumn LoadTimes(Variable vector, ReadOptions options)
    {
        double[] values = ArraySnapshots.Load(vector.First, VariablePath.Place(file, vector.First.Label));
        return TimeColumn.Of(vector.Name!, values, vector.First.Attributes).OnAxisOf(options);
    }

    private IEnumerable<Table> Tables(Notes notes)
    {
        Header? header = null;
        ArraySlice[] previous = [];
        for (int run = 0; run < Runs.Count; run++)
        {
            // Variables side by side are not called after the first of them.
            bool isWholeFile = Runs.Count == 1 && variables.Count > 1 && !variables[lead].IsMain;
            string place = isWholeFile ? file : VariablePath.Place(file, Runs[run].Label);
            ArraySlice[] slices = OpenSlices(run);
            RequireEqualLengths(slices, place);

            // Runs with the same columns share a header, so that their columns are chosen once.
            if (header is null || !HaveSameColumns(slices, previous))
                header = ArrayHeader.Of(variables, slices, place);
            previous = slices;
            if (run == 0 && slices.Any(slice => slice.IsComplex))
                ArrayHeader.NoteComplex(place, notes);
            yield return new ArrayTable(slices, header)
            {
                Name = place,
                RunName = Runs.Count > 1 ? Runs[run].Label : null,
                Times = times,
                RowWord = snapshotsAreColumns ? "snapshot" : "row",
            };
        }
    }

    private ArraySlice[] OpenSlices(int run)
    {
        var slices = new ArraySlice[variables.Count];
        foreach (var (index, runs) in runsOfVariables.Index())
        {
            // One array, such as a vector of times, can serve every run.
            if (runs.Count != 1 && runs.Count != Runs.Count)
            {
                throw new KoopmanException(
                    $"In {file}, {variables[index]} has {runs.Count} runs, but {VariablePath.Describe(Runs[0].Label)} "
                        + $"is one of {Runs.Count}. Give each variable an array for every run."
                );
            }
            slices[index] = runs[runs.Count == 1 ? 0 : run].Open();
        }
        return slices;
    }

    private void RequireEqualLengths(ArraySlice[] slices, string place)
    {
        long samples = slices[lead].Rows;
        foreach (var (variable, slice) in variables.Zip(slices))
        {
            bool endsOneEarly = variable.IsInput && slice.Rows == samples - 1;
            if (slice.Rows == samples || endsOneEarly)
                continue;
            throw new KoopmanException(
                $"{place} has {samples} samples, but {Wording.Quote(variable.Name)} has {slice.Rows}. "
                    + "Give each variable a value for every sample; "
                    + "if time runs along the columns, set data.snapshots_are_columns to true."
            );
        }
    }

    private static bool HaveSameColumns(ArraySlice[] slices, ArraySlice[] others) =>
        slices.Zip(others).All(pair => pair.First.HasColumnsOf(pair.Second));
}
