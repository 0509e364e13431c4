using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The errors that storage has left in the first states of the pairs, as a matrix with a row for each pair. A value
/// that was rounded to a step q has an error of variance q² / 12.
/// </summary>
/// <param name="OfChannels">For each number of a state, the sum of its errors' variances.</param>
/// <param name="SquaresOfChannels">For each number of a state, the sum of its own squares.</param>
/// <param name="OfWorstRow">The largest sum of the variances in one state.</param>
/// <param name="Motion">The sum of the states' squared distances from the first one.</param>
internal sealed record RoundingNoise(double[] OfChannels, double[] SquaresOfChannels, double OfWorstRow, double Motion)
{
    // The rows of a tally. The last two have only one entry.
    private const int VarianceRow = 0;
    private const int SquaresRow = 1;
    private const int WorstRow = 2;
    private const int MotionRow = 3;
    private const int TallyRows = 4;

    /// <summary>The expected sum of the squares of all the errors.</summary>
    public double Energy => OfChannels.Sum();

    /// <summary>
    /// About the largest singular value of the errors: the length of their longest row plus that of their longest
    /// column (Bandeira and van Handel, 2016). For equal errors σ in an m × n matrix it is σ · (√m + √n).
    /// </summary>
    public double LargestValue => Math.Sqrt(OfWorstRow) + Math.Sqrt(OfChannels.Max());

    /// <summary>Takes one pass over the data.</summary>
    public static RoundingNoise Of(PairSource source)
    {
        var tally = source.Reduce(pairs => Tally(pairs, source.First.State), Merge).Values;
        return new(
            OfChannels: tally.Row(VarianceRow).ToArray(),
            SquaresOfChannels: tally.Row(SquaresRow).ToArray(),
            OfWorstRow: tally[WorstRow, 0],
            Motion: tally[MotionRow, 0]
        );
    }

    private static Mat<double> Tally(Windows pairs, double[] firstState)
    {
        var tally = new Mat<double>(TallyRows, pairs.Layout.OutputSize);
        var precision = StoredPrecision.Of(pairs.Runs.Select(run => run.X));
        bool isExact = precision.IsExact;
        var variances = tally.Row(VarianceRow);
        var squares = tally.Row(SquaresRow);
        foreach (var run in pairs.Runs)
        {
            var states = pairs.Layout.OutputsFrom(run, pairs.History);
            for (int row = 0; row < states.Rows - 1; row++)
            {
                var state = states.Row(row);
                double ofRow = 0;
                double motion = 0;
                for (int i = 0; i < state.Length; i++)
                {
                    double step = isExact ? 0 : precision.Step(state[i]);
                    double variance = step * step / 12;
                    variances[i] += variance;
                    squares[i] += state[i] * state[i];
                    ofRow += variance;
                    double offset = state[i] - firstState[i];
                    motion += offset * offset;
                }
                tally[MotionRow, 0] += motion;
                tally[WorstRow, 0] = Math.Max(tally[WorstRow, 0], ofRow);
            }
        }
        return tally;
    }

    private static Mat<double> Merge(Summary first, Summary second)
    {
        var sum = first.Values.Plus(second.Values);
        sum[WorstRow, 0] = Math.Max(first.Values[WorstRow, 0], second.Values[WorstRow, 0]);
        return sum;
    }
}
