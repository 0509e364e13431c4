using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>A delayed state holds earlier rows, but not the inputs that acted between them. This finds out whether that matters.</summary>
internal static class InputHistory
{
    private const int MostColumns = 400;

    /// <summary>Warns if the earlier inputs would halve the squared error of a linear forecast of the next row.</summary>
    public static IEnumerable<string> Warnings(Windows pairs)
    {
        int channels = pairs.Runs[0].X.Cols,
            inputs = pairs.Runs[0].U.Cols,
            size = channels * (pairs.Layout.Delays + 1);
        long known = 1L + size + inputs,
            all = known + ((long)inputs * pairs.Layout.Delays),
            count = Math.Min(pairs.Count, 20_000);
        if (all == known || all > MostColumns || count < 4 * all)
            return [];
        var r = TallQr
            .Of((int)all + channels, (int)all + channels, count, (first, block) =>
            {
                pairs.States(first, 1, block.RowRange(0, size));
                block.RowRange(size - channels, channels).CopyTo(block.RowRange((int)all, channels));
                pairs.States(first, 0, block.RowRange(0, size));
                block.Row(size).Fill(1);
                for (int back = 0; back <= pairs.Layout.Delays; back++)
                    pairs.Inputs(first, block.RowRange(size + 1 + (back * inputs), inputs), back);
            })
            .R;
        if (!r.IsFinite())
            return [];
        var next = r.ColRange((int)all, channels);
        double without = Miss((int)known),
            with = Miss((int)all);
        return without < 1e-9 * next.Norm() || 2 * with * with > without * without
            ? []
            :
            [
                "The next row depends on earlier inputs, which a delayed state does not hold: "
                    + $"they would cut a linear fit's one-step error by {100 * (1 - (with / without)):F0}%. "
                    + "K, B and the eigenvalues are biased. Add each input's earlier values as further input columns.",
            ];

        double Miss(int columns) =>
            next.Minus(r.ColRange(0, columns) * LeastSquares.Solve(r.ColRange(0, columns), next, count).X).Norm();
    }
}
