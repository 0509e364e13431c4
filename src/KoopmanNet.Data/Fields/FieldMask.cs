namespace KoopmanNet.Data;

/// <summary>Finds where a field has no values, in one pass over its snapshots.</summary>
internal sealed class FieldMask
{
    private readonly FieldRun run;

    // For each cell of the grid, the snapshots in which it has a value.
    private readonly int[] present;

    // The snapshots that have any value. One that has none is a gap in time, which splits the run.
    private readonly int snapshots;

    public FieldMask(FieldRun run)
    {
        this.run = run;
        int parts = run.Grid.Parts;
        present = new int[run.Grid.Cells.Length];
        double[] row = new double[run.Grid.States];
        for (long index = 0; index < run.Count; index++)
        {
            run.Read(index, row);
            bool hasValue = false;
            for (int cell = 0; cell < present.Length; cell++)
            {
                if (double.IsNaN(row[cell * parts]) || double.IsNaN(row[(cell * parts) + parts - 1]))
                    continue;
                present[cell]++;
                hasValue = true;
            }
            snapshots += hasValue ? 1 : 0;
        }
    }

    /// <summary>
    /// The run's grid, without the points that are missing in more than half of the snapshots. Filling those in would
    /// make up more than was measured.
    /// </summary>
    public FieldGrid MaskedGrid(Notes notes)
    {
        int[] kept = [.. run.Grid.Cells.Where(cell => present[cell] > 0 && 2L * present[cell] >= snapshots)];
        if (kept.Length == 0)
        {
            throw new KoopmanException(
                $"No point of {run.Name} has a value in half of its snapshots. Check the variable and data.time_axis."
            );
        }
        int never = present.Count(count => count == 0);
        int seldom = present.Length - kept.Length - never;
        if (kept.Length < present.Length)
        {
            string when = seldom == 0 ? "in every snapshot" : $"in most snapshots ({never} of them in all)";
            notes.Add(
                "masked",
                $"{never + seldom} of the {present.Length} values of a snapshot of {run.Name} are missing {when}. "
                    + "Those points are masked: they are not states, and are NaN in the arrays that are written."
            );
        }
        return run.Grid.WithCells(kept);
    }

    /// <summary>Checks that the run has the points of a grid that is already settled.</summary>
    /// <param name="grid">The grid of the model, or of the first run.</param>
    /// <param name="owner">What messages call that.</param>
    /// <param name="notes">Takes what is left out.</param>
    public void RequireCovers(FieldGrid grid, string owner, Notes notes)
    {
        int[] lacking = [.. grid.Cells.Where(cell => present[cell] == 0)];
        if (lacking.Length > 0 && snapshots > 0)
        {
            throw new KoopmanException(
                $"{run.Name} has no value at {Wording.Count(lacking.Length, "point")} that {owner} has, "
                    + $"such as {FieldNames.Of(grid, lacking[0])}. "
                    + "Give those points a value in some snapshot, or make them NaN in all the data and train again."
            );
        }
        int extra = present.Count(count => count > 0 && 2L * count >= snapshots) - grid.Cells.Length;
        if (extra > 0)
        {
            notes.Add(
                "unmasked",
                $"{run.Name} has values at {Wording.Count(extra, "point")} that {owner} masks. They are not read."
            );
        }
    }

    /// <summary>Whether some point of a grid is missing from a snapshot that has other values.</summary>
    public bool HasGaps(FieldGrid grid) => grid.Cells.Any(cell => present[cell] < snapshots);
}
