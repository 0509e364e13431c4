using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>Data as the networks see it: a row for each state, with the runs one after another.</summary>
/// <param name="Features">What the encoder reads.</param>
/// <param name="Targets">What the decoder should write.</param>
/// <param name="Inputs">The row's own inputs, standardised.</param>
/// <param name="Starts">Each row that has <paramref name="Horizon"/> more after it in its run.</param>
/// <param name="Horizon">The number of steps in a window.</param>
internal sealed record WindowTable<T>(Mat<T> Features, Mat<T> Targets, Mat<T> Inputs, int[] Starts, int Horizon)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int RowsPerPiece = 1024;

    /// <summary>The table of those runs that hold a window of this horizon.</summary>
    public static WindowTable<T> Of(IEnumerable<Run> runs, Coordinates coordinates, int horizon)
    {
        int history = coordinates.Layout.History;
        var states = new Windows(runs.Where(run => run.X.Rows > history + horizon), coordinates.Layout, span: 0);
        KoopmanException.Require(
            states.Count * coordinates.Width <= Array.MaxLength,
            "data.train",
            $"{states.Count:N0} rows of {coordinates.Width} values are more than the {Array.MaxLength:N0} values "
                + "that a training can hold. Give it fewer rows."
        );

        int rows = (int)states.Count;
        var features = new Mat<T>(rows, coordinates.Features);
        var targets = new Mat<T>(rows, coordinates.Targets);
        var inputs = new Mat<T>(rows, coordinates.Inputs);
        Cores.ForRanges(rows, RowsPerPiece, (first, count) =>
        {
            using var scratch = Scratch.Open();
            var block = scratch.Take(coordinates.Width, count);
            coordinates.Write(states, first, block);
            StoreTransposed(block.RowRange(0, features.Cols), features, first);
            StoreTransposed(block.RowRange(features.Cols, targets.Cols), targets, first);
            StoreTransposed(block.RowRange(features.Cols + targets.Cols, inputs.Cols), inputs, first);
        });
        return new(features, targets, inputs, WindowStarts(states, horizon), horizon);
    }

    private static int[] WindowStarts(Windows states, int horizon)
    {
        List<int> starts = [];
        int firstRow = 0;
        foreach (var run in states.Runs)
        {
            int rows = run.X.Rows - states.History;
            starts.AddRange(Enumerable.Range(firstRow, rows - horizon));
            firstRow += rows;
        }
        return [.. starts];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void StoreTransposed(in Mat<double> block, in Mat<T> table, int firstRow)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            var values = block.Row(i);
            for (int j = 0; j < values.Length; j++)
                table[firstRow + j, i] = T.CreateTruncating(values[j]);
        }
    }
}
