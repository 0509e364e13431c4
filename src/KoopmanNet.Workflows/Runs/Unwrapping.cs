using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>
/// Prepares data with angles for a fit. A model's encoder brings a start into the angles' ranges, and its forecast goes
/// on smoothly from there. So the runs are unwrapped, and cut into overlapping pieces that each start in range.
/// </summary>
internal static class Unwrapping
{
    // A piece goes on until an angle is this share of a turn out of range, so that jitter at the edge cuts nothing.
    private const double Slack = 1.0 / 16;

    /// <summary>
    /// A range that is not given starts at 0, or at minus half a turn if the data has negative values.
    /// </summary>
    /// <exception cref="KoopmanException">A name is not one of the states.</exception>
    public static Angles AnglesOf(ModelConfig model, Trajectories train)
    {
        return model.Angles is [_, ..] settings ? new([.. settings.Select(AngleOf)]) : Angles.None;

        Angle AngleOf(AngleSetting setting)
        {
            var states = train.Columns.States;
            int channel = states.ToList().IndexOf(setting.Name);
            KoopmanException.Require(
                channel >= 0,
                "model.angles",
                $"{Wording.Quote(setting.Name)} is not one of the states. Choose among: {Wording.Names(states)}."
            );
            bool isSigned = train.Any(run => Enumerable.Range(0, run.Length).Any(row => run.X[row, channel] < 0));
            return new(channel, setting.Turn, setting.Lowest ?? (isSigned ? -setting.Turn / 2 : 0));
        }
    }

    /// <summary>The training and validation data, in pieces that hold the windows of this config's fit.</summary>
    public static DataSplit ForFit(DataSplit data, Angles angles, RunConfig config)
    {
        int history = Math.Max(config.Model.History, config.Evaluation.ToOptions().HistoryOf(default));
        int scored = config.Evaluation.Horizon ?? Evaluator.UsualHorizon;
        int fitted = config.Model.Observables switch
        {
            ObservableKind.Neural => config.Training.Horizon ?? scored,
            ObservableKind.Subspace => Math.Max(scored, 2 * history),
            _ => 1,
        };
        var validation = data.Validation is null ? null : Pieces(data.Validation, angles, history, scored);
        return new(Pieces(data.Train, angles, history, fitted), validation);
    }

    /// <summary>Every start with so many rows before it and steps after it is a start of exactly one piece.</summary>
    public static Trajectories Pieces(Trajectories data, Angles angles, int history, int steps)
    {
        if (angles.IsEmpty)
            return data;
        KoopmanException.Require(
            !data.IsIrregularAt(data.GivenDt),
            "model.angles",
            "Angles are unwrapped from row to row, which needs evenly spaced rows. Give data.dt, or remove the key."
        );
        var pieces = data.Grid.Runs.SelectMany(run => PiecesOf(run, angles, history, steps, data.Dt));
        return new(pieces, data.Dt, data.Columns);
    }

    private static IEnumerable<Trajectory> PiecesOf(Run run, Angles angles, int history, int steps, double dt)
    {
        var smooth = run.X.Copy();
        for (int row = 1; row < smooth.Rows; row++)
            angles.MoveNear(smooth.Row(row), smooth.Row(row - 1), smooth.Cols);

        int starts = smooth.Rows - steps;
        int first = Math.Min(history, smooth.Rows - 1);
        do
        {
            double[] shifts = [.. angles.Items.Select(angle => ShiftIntoRange(angle, smooth[first, angle.Channel]))];
            int end = first + 1;
            while (end < starts && IsInRange(smooth.Row(end), angles, shifts))
                end++;

            int from = Math.Max(0, first - history);
            int count = Math.Min(smooth.Rows, end + steps) - from;
            var piece = run.Slice(from, count, dt);
            double[] times = [.. Enumerable.Range(0, count).Select(row => piece.Start + (row * dt))];
            yield return new(Shifted(smooth.RowRange(from, count), angles, shifts), times, piece.U, null);
            first = end;
        } while (first < starts);
    }

    private static double ShiftIntoRange(Angle angle, double value) =>
        -angle.Turn * Math.Floor((value - angle.Lowest) / angle.Turn);

    private static bool IsInRange(ReadOnlySpan<double> row, Angles angles, double[] shifts)
    {
        foreach (var (i, angle) in angles.Items.Index())
        {
            double turns = (row[angle.Channel] + shifts[i] - angle.Lowest) / angle.Turn;
            if (turns is < -Slack or > 1 + Slack)
                return false;
        }
        return true;
    }

    private static Mat<double> Shifted(Mat<double> rows, Angles angles, double[] shifts)
    {
        var shifted = rows.Copy();
        foreach (var (i, angle) in angles.Items.Index())
        {
            for (int row = 0; row < shifted.Rows; row++)
                shifted[row, angle.Channel] += shifts[i];
        }
        return shifted;
    }
}
