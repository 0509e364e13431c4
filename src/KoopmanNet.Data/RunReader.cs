namespace KoopmanNet.Data;

/// <summary>Rows of one run, one after another, with no missing value.</summary>
/// <param name="Rows">The rows. Their times are null only where they start at 0 and are dt apart.</param>
/// <param name="Run">The number of the run, unique across the files.</param>
/// <param name="Continues">
/// Whether the first row comes straight after the last row of the latest piece of the same run.
/// </param>
internal readonly record struct RunPiece(Trajectory Rows, long Run, bool Continues);

/// <summary>
/// One reading of some files, in four stages. <see cref="Formats"/> decodes each file into tables. The types in
/// Layout find a table's header, and the roles of its columns. <see cref="TableReader"/> then cleans its rows, and
/// puts them on the grid of the model's step.
/// </summary>
internal sealed class RunReader(IReadOnlyList<string> paths, ReadOptions options)
{
    private readonly Notes notes = new();
    private ColumnChooser? chooser;
    private int? sharedFolderLength;
    private long runCount;

    /// <summary>False lets a file that is read for a model leave out the inputs.</summary>
    public bool NeedsInputs { get; init; } = true;

    /// <summary>The "states" are the inputs of a forecast, in which no row may be left out.</summary>
    public bool ReadsInputs { get; init; }

    /// <summary>Known once the first piece has been read.</summary>
    public ColumnNames? Columns { get; private set; }

    /// <summary>Complete once the last piece has been read.</summary>
    public IReadOnlyList<string> Warnings => notes.Messages;

    /// <summary>The warnings by kind, for readings that each cover some of the files.</summary>
    public Notes Notes => notes;

    public Trajectories ReadAll()
    {
        Trajectory[] runs = [.. Pieces(paths, whole: true).Select(piece => piece.Rows)];
        return new(runs, options.Dt, Columns) { Warnings = Warnings };
    }

    /// <summary>
    /// Reads one of the files, with the columns of the first of them, and its runs numbered from 0. Whatever its size,
    /// it holds one block of rows at a time: about 0.5 MB, or up to 32 MB of an array stored by columns. Text and .npy
    /// stream, and so does Parquet, a row group at a time. A compressed or HDF5 array whose time axis is stored fastest
    /// comes as one block, and a 3-D array in Fortran order and text with snapshots in columns are loaded whole.
    /// <para>
    /// Pieces come in the order of the rows, and own their arrays. A run that spans blocks comes as several pieces
    /// with the same <see cref="RunPiece.Run"/>, each but the first marked <see cref="RunPiece.Continues"/>. A piece
    /// may have a single row. After a missing value the next piece does not continue. Gaps in the index are not looked
    /// at. Nothing is sorted, so interleaved runs are refused, and so is an index that goes back within a run.
    /// Otherwise the rows, times and warnings are those of <see cref="ReadAll"/>. For a second pass, make a new reader.
    /// A table that is resampled or in long format is held whole, and so is a field that has gaps to fill.
    /// </para>
    /// </summary>
    public IEnumerable<RunPiece> Stream(int file)
    {
        if (file > 0 && Columns is null)
        {
            _ = Stream(0).First();
            notes.Clear();
        }
        return Pieces([paths[file]], whole: false);
    }

    private IEnumerable<RunPiece> Pieces(IEnumerable<string> files, bool whole)
    {
        options.Validate();
        if (paths.Count == 0)
            throw new KoopmanException("No data file is given. Name at least one.") { Setting = "data.train" };
        chooser ??= new ColumnChooser(options, notes) { NeedsInputs = NeedsInputs, NeedsTime = !ReadsInputs };
        runCount = 0;
        if (options.FilesAreSnapshots)
            files = [paths[0]];
        return files.SelectMany(path => DataFile.GuardEach(path, ReadFile(path, chooser, whole)));
    }

    private IEnumerable<RunPiece> ReadFile(string path, ColumnChooser columns, bool whole)
    {
        bool hasRows = false;
        string? firstMissing = null;
        var tables = options.FilesAreSnapshots
            ? SnapshotFiles.Open(paths, options, notes)
            : Formats.Open(path, options with { FirstFile = Columns }, notes);
        foreach (var stored in tables)
        {
            var table = LongFormat.Widen(stored, options, notes);
            var reading = new TableReading(table, columns.Choose(table), options, notes);
            Columns ??= columns.Names;
            var reader = new TableReader(reading, RunPrefix(path, table), runCount, refusesMissing: ReadsInputs);
            foreach (var piece in whole ? reader.ReadWhole() : reader.ReadInOrder())
            {
                hasRows = true;
                yield return piece;
            }
            runCount += reader.RunCount;
            firstMissing ??= reader.FirstMissing;
        }
        if (!hasRows)
            throw NoRows(path, firstMissing);
    }

    private KoopmanException NoRows(string path, string? firstMissing)
    {
        if (firstMissing is null && options.Resample is not null)
        {
            return new(
                $"In {path} there is no time at which every column has begun and none has ended, so resampling "
                    + "leaves no rows. Leave the odd columns out with data.states."
            );
        }
        if (firstMissing is null)
            return new($"{path} has no rows of numbers. Check that it is the file that you mean.");
        return new(
            $"Every row of {path} has an empty or NaN cell, the first {firstMissing}. "
                + "Fill the cells in, leave that column out with data.states, "
                + "or if the columns are read at different times, set data.resample. "
                + "If it is an array of the points of a field, set data.time_axis, and they are masked or filled."
        );
    }

    /// <summary>What tells a table's runs from those of other files and tables.</summary>
    private string RunPrefix(string path, Table table)
    {
        string?[] parts = [paths.Count > 1 && !options.FilesAreSnapshots ? ShortName(path) : null, table.RunName];
        return string.Join(':', parts.OfType<string>());
    }

    /// <summary>The path from the folder that all the files are under.</summary>
    private string ShortName(string path)
    {
        if (sharedFolderLength is null)
        {
            int shared = paths.Min(other => other.AsSpan().CommonPrefixLength(paths[0]));
            sharedFolderLength = paths[0].AsSpan(0, shared).LastIndexOfAny('/', '\\') + 1;
        }
        return path[sharedFolderLength.Value..];
    }
}
