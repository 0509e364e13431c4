using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Init;

/// <summary>Refuses the data that training would refuse only during its fit or after it.</summary>
internal static class DataChecks
{
    // A fit adds up the squares of the values.
    private const double LargestValue = 1e150;

    public static void RequireDynamics(Trajectories data)
    {
        if (data.All(run => run.Length < 2))
        {
            throw new KoopmanException(
                "No run has two rows, so there are no dynamics to learn. Check the file; "
                    + "if it is laid out otherwise, say how, as in --set data.snapshots_are_columns=true."
            );
        }
        foreach (var run in data)
        {
            RequireModerate(run, run.X, data.Columns.States);
            RequireModerate(run, run.U, data.Columns.Inputs);
        }
        RequireMotion(data);
    }

    /// <summary>Each part must hold a step, and the states that are trained on must not all be 0.</summary>
    public static void RequireParts(DataSplit split)
    {
        RequireMotion(split.Train);
        foreach (var part in new[] { split.Validation, split.Test }.OfType<Trajectories>())
        {
            if (part.All(run => run.Length < 2))
                throw new KoopmanException("No held-out run has two rows, so none can be scored. Give longer runs.");
        }
    }

    /// <summary>A run's last row starts no step.</summary>
    private static void RequireMotion(Trajectories data)
    {
        static bool Moves(Mat<double> states) =>
            Enumerable.Range(0, states.Rows - 1).Any(row => states.Row(row).ContainsAnyExcept(0));

        var stretches = DataSummary.IsEven(data) ? data.Grid.Runs.Select(run => run.X) : data.Select(run => run.X);
        if (!stretches.Any(Moves))
        {
            throw new KoopmanException(
                $"The states ({Wording.Names(data.Columns.States)}) stay at 0, so there are no dynamics to learn. "
                    + "Check the file, or name other columns with --set data.states=[NAME,NAME]."
            );
        }
    }

    private static void RequireModerate(Trajectory run, Mat<double> values, IReadOnlyList<string> names)
    {
        for (int row = 0; row < values.Rows; row++)
        {
            for (int column = 0; column < values.Cols; column++)
            {
                double value = values[row, column];
                if (Math.Abs(value) <= LargestValue)
                    continue;
                throw new KoopmanException(
                    $"{Wording.Quote(names[column])} is {value} at {run.Locate(row)}, which is too large to fit. "
                        + $"If it stands for no reading, add --set data.missing=[{value}]. "
                        + "Otherwise rescale the column."
                );
            }
        }
    }
}
