namespace KoopmanNet.Data;

/// <summary>
/// Joins files that each hold a snapshot of a field, or a few snapshots in a row, into one run in memory.
/// </summary>
internal sealed class SnapshotFiles(IReadOnlyList<string> paths, ReadOptions options, Notes notes)
{
    private readonly List<double[]> snapshots = [];
    private readonly List<TimeColumn> times = [];
    private readonly Dictionary<string, List<double>> inputs = [];
    private FieldRun? first;

    /// <summary>The one table of all the files.</summary>
    public static IEnumerable<Table> Open(IReadOnlyList<string> paths, ReadOptions options, Notes notes)
    {
        foreach (var table in FieldTables.Of([Join(paths, options, notes)], options, notes))
            yield return table;
    }

    /// <summary>The one run of all the files.</summary>
    public static FieldRun Join(IReadOnlyList<string> paths, ReadOptions options, Notes notes) =>
        new SnapshotFiles(paths, options, notes).Join();

    private FieldRun Join()
    {
        var numbers = FileNumbers.Of(paths);
        var tables = new TableSnapshot(options, notes);
        foreach (string path in numbers.Paths)
        {
            foreach (var piece in DataFile.GuardEach(path, Pieces(path, tables)))
                Add(piece);
        }
        if (first is null)
            throw new KoopmanException($"{paths[0]} holds no snapshot. Check that it is the file that you mean.");

        string name = paths.Count == 1 ? paths[0] : $"{numbers.Paths[0]} to {Path.GetFileName(numbers.Paths[^1])}";
        return new(name, first.Grid, snapshots.Count, (index, row) => snapshots[(int)index].CopyTo(row))
        {
            Times = times.Count > 0 ? TimeColumn.Join(times) : ByNames(),
            Inputs = [.. first.Inputs.Select(input => (input.Name, inputs[input.Name].ToArray()))],
        };

        TimeColumn? ByNames() => snapshots.Count == paths.Count ? numbers.Times(options, notes) : null;
    }

    private IEnumerable<FieldRun> Pieces(string path, TableSnapshot tables)
    {
        var (name, part) = FilePatterns.Split(path);
        using var catalogue = Formats.Catalogue(new DataFile(name));
        var pieces = catalogue is null
            ? tables.Read(path, first?.Grid ?? options.Settled?.Grid)
            : ArrayPieces(catalogue, name, options with { Variable = part ?? options.Variable });
        foreach (var piece in pieces)
            yield return piece;
    }

    private IEnumerable<FieldRun> ArrayPieces(Catalogue catalogue, string file, ReadOptions ofFile)
    {
        if (ArrayField.Find(catalogue, file, ofFile) is { } field)
            return field.Runs();
        // The reader of tables says why a variable is missing or is not numbers.
        VariableChoice.Choose(catalogue, file, ofFile, notes)[0].First.Open();
        throw new KoopmanException($"{file} holds no array of the field's shape. Check data.variable.");
    }

    private void Add(FieldRun piece)
    {
        first ??= piece;
        var grid = first.Grid;
        if (!piece.Grid.Shape.SequenceEqual(grid.Shape) || piece.Grid.States != grid.States)
        {
            throw new KoopmanException(
                $"{piece.Name} has {piece.Grid.States} values on {piece.Grid.ShapeText} points, but {first.Name} has "
                    + $"{grid.States} on {grid.ShapeText}. Give every snapshot the same points and variables."
            );
        }
        FieldTables.RequireSameCoordinates(piece.Grid, grid, piece.Name, first.Name);
        if ((piece.Times is null) != (first.Times is null) || piece.Inputs.Count != first.Inputs.Count)
        {
            throw new KoopmanException(
                $"Only one of {first.Name} and {piece.Name} has times or inputs. Give them in every file."
            );
        }

        // The files that are still to come, and then the run's own copy of all.
        double files = snapshots.Count == 0 ? 2.0 * paths.Count : 1;
        ReadLimits.RequireMemory(files * sizeof(double) * piece.Count * grid.States, $"The series of {first.Name}");
        for (long index = 0; index < piece.Count; index++)
        {
            double[] snapshot = new double[grid.States];
            piece.Read(index, snapshot);
            snapshots.Add(snapshot);
        }
        if (piece.Times is not null)
            times.Add(piece.Times);
        foreach (var (column, (name, _)) in first.Inputs.Index())
        {
            inputs.TryAdd(name, []);
            // An input that ends one sample early is missing at the file's last snapshot.
            inputs[name].AddRange(piece.Inputs[column].Values.Append(double.NaN).Take((int)piece.Count));
        }
    }
}
