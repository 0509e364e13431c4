using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>
/// Fills gaps from the leading patterns of the snapshots, as gappy POD and DINEOF do: replace the unknown values by
/// those of the best approximation of low rank, and repeat. Each round takes one step of subspace iteration towards
/// that approximation: Q = orth((X Vᵀ)ᵀ), V = Q X, X ≈ Qᵀ V.
/// </summary>
/// <param name="values">X, with a row for each snapshot and a first guess in each gap.</param>
/// <param name="unknown">The places that may be changed.</param>
/// <param name="checkError">The present error on known values that are among those places.</param>
internal sealed class PatternFilling(Mat<double> values, (int Row, int Column)[] unknown, Func<double> checkError)
{
    private const int MostRounds = 40;

    // The rounds end when one moves the values by less than this share of their error.
    private const double Settled = 0.02;

    // The search ends after this many ranks in a row that do not lower the error by a twentieth.
    private const int Patience = 3;
    private const double Gain = 0.95;

    // What is left of a row, as a share of its length, when it only repeats the rows before it.
    private const double Dependent = 1e-12;

    private static readonly int[] Ladder = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64];

    /// <summary>Fills the gaps at one rank after another, and gives each rank while its values are in place.</summary>
    public IEnumerable<int> Ranks()
    {
        var rng = new Rng(seed: 0);
        var patterns = new Mat<double>(0, values.Cols);
        double lowestError = double.PositiveInfinity;
        int ranksWithoutGain = 0;
        foreach (int rank in Ladder.TakeWhile(rank => 2 * rank <= Math.Min(values.Rows, values.Cols)))
        {
            patterns = patterns.Above(Mat.Build(rank - patterns.Rows, values.Cols, (_, _) => rng.Normal()));
            patterns = Iterate(patterns);
            yield return rank;

            double error = checkError();
            ranksWithoutGain = error < Gain * lowestError ? 0 : ranksWithoutGain + 1;
            lowestError = Math.Min(lowestError, error);
            if (ranksWithoutGain == Patience)
                yield break;
        }
    }

    private Mat<double> Iterate(Mat<double> patterns)
    {
        // The patterns that are new must turn towards the data before they fill anything.
        patterns = Weights(patterns) * values;
        for (int round = 0; round < MostRounds; round++)
        {
            var weights = Weights(patterns);
            patterns = weights * values;
            if (Update(weights, patterns) <= Settled * checkError())
                break;
        }
        return patterns;
    }

    /// <summary>Q: orthonormal rows that span how the patterns vary in time.</summary>
    private Mat<double> Weights(Mat<double> patterns) =>
        Orthonormal(values.TimesTransposed(Orthonormal(patterns)).Transposed());

    /// <summary>Puts Qᵀ V in the unknown places, and gives the root mean square of the change.</summary>
    private double Update(Mat<double> weights, Mat<double> patterns)
    {
        double squares = 0;
        foreach (var (row, column) in unknown)
        {
            double estimate = 0;
            for (int k = 0; k < patterns.Rows; k++)
                estimate += weights[k, row] * patterns[k, column];
            squares += Math.Pow(estimate - values[row, column], 2);
            values[row, column] = estimate;
        }
        return Math.Sqrt(squares / unknown.Length);
    }

    /// <summary>Gram-Schmidt in place, twice over for accuracy. A row that adds nothing becomes zero.</summary>
    private static Mat<double> Orthonormal(Mat<double> rows)
    {
        for (int i = 0; i < rows.Rows; i++)
        {
            var row = rows.RowRange(i, 1);
            var earlier = rows.RowRange(0, i);
            double length = row.Norm();
            for (int pass = 0; pass < 2 && i > 0; pass++)
                row.Minus(row.TimesTransposed(earlier) * earlier).CopyTo(row);
            double left = row.Norm();
            row.Times(left > Dependent * length ? 1 / left : 0).CopyTo(row);
        }
        return rows;
    }
}
