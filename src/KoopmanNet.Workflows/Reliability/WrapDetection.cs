using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>
/// Notices states that wrap, in degrees or in radians: they stay within one turn, and their jumps, taken the short way
/// round, are steps like any other.
/// </summary>
internal static class WrapDetection
{
    private const int MostChannels = 100;

    // Files round 2π.
    private const double Rounding = 1e-3;

    // A jump may be this much longer than the longest ordinary step, which must itself be this small a part of a turn.
    private const double JumpOverStep = 1.5;
    private const double LongestStep = 0.25;

    private static readonly double[] Turns = [360, Math.Tau];

    public static AngleSetting[] Find(Trajectories data)
    {
        var states = data.Columns.States;
        if (states.Count > MostChannels || data.IsIrregularAt(data.GivenDt))
            return [];
        var found = states.Index().SelectMany(state => Turns.Select(turn => AsAngle(data, state.Index, turn)));
        return [.. found.OfType<AngleSetting>()];
    }

    /// <summary>A warning for each state that wraps, and is not among the config's angles.</summary>
    public static IEnumerable<string> Warnings(Trajectories train, ModelConfig model) =>
        Find(train)
            .Where(angle => model.Angles?.Any(given => given.Name == angle.Name) != true)
            .Select(angle =>
                $"{Wording.Quote(angle.Name)} seems to be an angle that wraps, and the model takes its jumps for "
                + $"motion. Set model.angles: {{{ConfigWriter.Flow(angle.Name)}: {angle.Turn}}}."
            );

    private static AngleSetting? AsAngle(Trajectories data, int channel, double turn)
    {
        double least = double.PositiveInfinity;
        double most = double.NegativeInfinity;
        double longestStep = 0;
        double? longestJump = null;
        foreach (var run in data.Grid.Runs)
        {
            for (int row = 0; row < run.X.Rows; row++)
            {
                double value = run.X[row, channel];
                least = Math.Min(least, value);
                most = Math.Max(most, value);
                double change = row == 0 ? 0 : Math.Abs(value - run.X[row - 1, channel]);
                if (change > turn / 2)
                    longestJump = Math.Max(longestJump ?? 0, Math.Abs(turn - change));
                else
                    longestStep = Math.Max(longestStep, change);
            }
        }

        double lowest = least < 0 ? -turn / 2 : 0;
        bool isWithinTurn = least >= lowest - (Rounding * turn) && most <= lowest + turn + (Rounding * turn);
        bool jumpsAreSteps = longestStep > 0 && longestJump <= JumpOverStep * longestStep;
        bool wraps = isWithinTurn && jumpsAreSteps && longestStep < LongestStep * turn;
        return wraps ? new(data.Columns.States[channel], turn, lowest) : null;
    }
}
