namespace KoopmanNet.Data;

/// <summary>Puts the runs of a field on one masked grid, fills their gaps, and makes a table of each.</summary>
internal static class FieldTables
{
    // Coordinates may have been stored in single precision.
    private const double CoordinateTolerance = 1e-5;

    /// <summary>The first run settles the grid, unless a model or an earlier file has.</summary>
    public static IEnumerable<Table> Of(IEnumerable<FieldRun> runs, ReadOptions options, Notes notes)
    {
        KoopmanException.Require(
            options.Trajectory is null || options.Model is not null,
            "data.trajectory",
            "A field has no column of run ids. Remove data.trajectory: each file or cell is a run, "
                + "and data.run_axis names an axis of runs."
        );
        KoopmanException.Require(
            options.RunLength is null && options.Tag is null,
            options.Tag is null ? "data.run_length" : "data.tag",
            "run_length and tag describe the rows of a table, and a field has none. Remove them."
        );
        var grid = options.Settled?.Grid;
        string owner = options.Model is null ? "the first run" : "the model";
        string[]? stateNames = null;
        foreach (var stored in runs)
        {
            var run = stored.Without(options.Missing) with { Times = stored.Times?.OnAxisOf(options) };
            if (grid is not null)
                RequireSameGrid(run, grid, owner, notes);
            var mask = new FieldMask(run);
            if (grid is null)
                grid = mask.MaskedGrid(notes).WithClock(run.Times?.Clock?.Text);
            else
                mask.RequireCovers(grid, owner, notes);

            ReadLimits.RequireMemory(ArrayHeader.BytesPerColumn * grid.States, run.Name);
            stateNames ??= [.. FieldNames.Of(grid)];
            var read = Unmasked(run, grid);
            if (mask.HasGaps(grid))
                read = GapFilling.Fill(run, grid, read, notes);
            yield return new FieldTable(run, grid, stateNames, read) { Name = run.Name, RunName = run.RunName };
        }
    }

    /// <summary>Reads only the states of a snapshot.</summary>
    private static ReadSnapshot Unmasked(FieldRun run, FieldGrid grid)
    {
        if (grid.MaskedCount == 0)
            return run.Read;
        double[] whole = new double[run.Grid.States];
        int parts = grid.Parts;
        return (index, states) =>
        {
            run.Read(index, whole);
            for (int value = 0; value < grid.Cells.Length; value++)
            {
                for (int part = 0; part < parts; part++)
                    states[(value * parts) + part] = whole[(grid.Cells[value] * parts) + part];
            }
        };
    }

    private static void RequireSameGrid(FieldRun run, FieldGrid grid, string owner, Notes notes)
    {
        var own = run.Grid;
        if (
            !own.Shape.SequenceEqual(grid.Shape)
            || own.Variables.Count != grid.Variables.Count
            || own.Parts != grid.Parts
        )
        {
            throw new KoopmanException(
                $"A snapshot of {run.Name} is {Describe(own)}, but one of {owner} is {Describe(grid)}. "
                    + "Give every file the same grid, and check data.time_axis."
            );
        }
        RequireSameCoordinates(own, grid, run.Name, owner);
        if (!own.Axes.Zip(grid.Axes).All(pair => MayBeSameAxis(pair.First, pair.Second)))
        {
            notes.Add(
                "axes",
                $"The axes of {run.Name} are {Wording.Names(own.Axes.Select(axis => axis.Name))}, and those of {owner} "
                    + $"{Wording.Names(grid.Axes.Select(axis => axis.Name))}. They are matched in that order."
            );
        }
    }

    /// <summary>A grid of the same shape may cover another region, or run the other way.</summary>
    public static void RequireSameCoordinates(FieldGrid own, FieldGrid grid, string place, string owner)
    {
        foreach (
            var (axis, expected) in own.Axes.Zip(grid.Axes).Concat(own.PointCoordinates.Zip(grid.PointCoordinates))
        )
        {
            if (axis.Coordinates is not { } found || expected.Coordinates is not { } wanted)
                continue;
            double tolerance = CoordinateTolerance * wanted.Max(Math.Abs);
            if (found.Zip(wanted).All(pair => Math.Abs(pair.First - pair.Second) <= tolerance))
                continue;
            throw new KoopmanException(
                $"The coordinates {Wording.Quote(axis.Name)} of {place} ({found[0]:G6} to {found[^1]:G6}) are not "
                    + $"those of {owner} ({wanted[0]:G6} to {wanted[^1]:G6}). Put the data on one grid."
            );
        }
    }

    /// <summary>Names are compared only where both files have them, which the coordinates stand for.</summary>
    private static bool MayBeSameAxis(GridAxis axis, GridAxis other) =>
        axis.Coordinates is null || other.Coordinates is null || axis.Name == other.Name;

    private static string Describe(FieldGrid grid)
    {
        string kind = grid.IsComplex ? "complex variable" : "variable";
        return $"{Wording.Count(grid.Variables.Count, kind)} on {grid.ShapeText} points";
    }
}
