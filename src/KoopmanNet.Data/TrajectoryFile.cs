namespace KoopmanNet.Data;

/// <summary>Reads trajectories from CSV and other text, NumPy, MATLAB, HDF5, Parquet and Excel files.</summary>
public static class TrajectoryFile
{
    /// <summary>Reads a file. What it had to assume or leave out is in <see cref="Trajectories.Warnings"/>.</summary>
    /// <param name="path">The file. An ending such as ":Y" names a variable or a sheet in it.</param>
    /// <param name="options">Which columns are what.</param>
    /// <exception cref="KoopmanException">The file is missing, malformed, ambiguous or too large.</exception>
    public static Trajectories Read(string path, ReadOptions? options = null) => Read([path], options);

    /// <summary>
    /// Reads files that hold separate runs. The first decides the columns, which the others may have in any order.
    /// </summary>
    /// <param name="paths">The files.</param>
    /// <param name="options">Which columns are what.</param>
    /// <exception cref="KoopmanException">A file is missing, malformed, ambiguous or too large.</exception>
    public static Trajectories Read(IEnumerable<string> paths, ReadOptions? options = null) =>
        new RunReader([.. paths], options ?? new()).ReadAll();

    /// <summary>
    /// Reads files for a model, whose columns are found by name, or by position in a file with no names. The time and
    /// run columns may be absent. A row with a missing value leaves a gap in the index, so that each run of a file is
    /// one trajectory.
    /// </summary>
    /// <param name="paths">The files.</param>
    /// <param name="modelColumns">The columns of the model.</param>
    /// <param name="dt">The step of the model.</param>
    /// <param name="layout">How the file is laid out. A time or run column named here replaces the model's.</param>
    /// <param name="needInputs">
    /// Whether the inputs must be there. If not, they are read only where the file has them all.
    /// </param>
    internal static Trajectories ReadFor(
        IEnumerable<string> paths,
        ColumnNames modelColumns,
        double dt,
        ReadOptions? layout = null,
        bool needInputs = true
    ) => new RunReader([.. paths], For(modelColumns, layout) with { Dt = dt }) { NeedsInputs = needInputs }.ReadAll();

    /// <summary>
    /// Reads the inputs of a forecast as the states of one trajectory, or of one for each run where the file has the
    /// run column. None may be missing.
    /// </summary>
    internal static Trajectories ReadInputRuns(string path, ColumnNames modelColumns, ReadOptions? layout = null) =>
        new RunReader([path], For(modelColumns with { States = modelColumns.Inputs, Inputs = [], Grid = null }, layout))
        {
            ReadsInputs = true,
        }.ReadAll();

    internal static ReadOptions For(ColumnNames model, ReadOptions? layout) =>
        (layout ?? new()) with
        {
            Model = model,
            Time = layout?.Time ?? model.Time,
            Trajectory = layout?.Trajectory ?? model.Trajectory,
            States = model.States,
            Inputs = model.Inputs,
        };
}
