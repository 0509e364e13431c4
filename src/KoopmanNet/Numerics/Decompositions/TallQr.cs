using System.Numerics;

namespace KoopmanNet.Numerics;

/// <summary>
/// The R of a Householder QR of a tall matrix, built from a stream of blocks of rows, so that memory does not depend on
/// the rows. Each block takes R to the triangular factor of [R; block] (TSQR: Demmel, Grigori, Hoemmen and Langou,
/// 2012). A block comes transposed, with a row for each column of the tall matrix, so that vectors run along the
/// samples.
/// </summary>
/// <param name="pivots">How many of the first columns are made triangular. The others are right-hand sides.</param>
/// <param name="columns">The columns of the tall matrix.</param>
internal sealed class TallQr(int pivots, int columns)
{
    // Reflectors are made one by one within a panel of this many columns, and applied to the other columns together.
    private const int PanelWidth = 8;

    // A block of many columns does not stay in the cache, so it is passed over only once for each group of panels.
    private const int FewestColumnsInGroups = 384;
    private const int GroupWidth = 4 * PanelWidth;
    private const int ColumnsInStrip = 96;

    private const int MostPieces = 16;
    private const long MostNumbersInPieces = 16_000_000;

    // Rᵀ, so that its layout matches the blocks'.
    private readonly Mat<double> rTransposed = Mat.ForSums(columns, pivots);

    /// <summary>A copy of R, pivots × columns.</summary>
    public Mat<double> R => rTransposed.Transposed();

    /// <summary>How many samples a block should hold to stay in the cache.</summary>
    public static int BlockSize(int columns) => columns > 4096 ? 64 : 256;

    /// <summary>
    /// Factors <paramref name="samples"/> rows on all cores. <paramref name="fill"/> writes the samples from a given
    /// one into a block. The pieces of the work depend on the sizes alone, and merge in order.
    /// </summary>
    public static TallQr Of(
        int pivots,
        int columns,
        long samples,
        Action<long, Mat<double>> fill,
        CancellationToken cancellation = default
    )
    {
        int blockSize = BlockSize(columns);
        long blocks = (samples + blockSize - 1) / blockSize;
        var pieces = new TallQr[PieceCount(pivots, columns, samples)];
        using var meter = new WorkMeter("Factoring the data", blocks);
        Cores.For(pieces.Length, piece => pieces[piece] = FactorPiece(piece));
        foreach (var piece in pieces.Skip(1))
            pieces[0].Merge(piece);
        return pieces[0];

        TallQr FactorPiece(int piece)
        {
            var qr = new TallQr(pivots, columns);
            var buffer = Mat.Aligned<double>(columns, (int)Math.Min(blockSize, samples));
            long firstBlock = blocks * piece / pieces.Length;
            long endBlock = blocks * (piece + 1) / pieces.Length;
            for (long index = firstBlock; index < endBlock; index++)
            {
                cancellation.ThrowIfCancellationRequested();
                long firstSample = index * blockSize;
                var block = buffer.ColRange(0, (int)Math.Min(blockSize, samples - firstSample));
                fill(firstSample, block);
                qr.Absorb(block);
                meter.Advance(1);
            }
            return qr;
        }
    }

    /// <summary>The square R of the tall matrix whose columns are the rows of <paramref name="wide"/>.</summary>
    public static Mat<double> OfRows(Mat<double> wide)
    {
        return Of(wide.Rows, wide.Rows, wide.Cols, Fill).R;

        void Fill(long first, Mat<double> block) => wide.ColRange((int)first, block.Cols).CopyTo(block);
    }

    /// <summary>The R of two tall matrices, one above the other, from the R of each.</summary>
    public static Mat<double> Merge(Mat<double> first, Mat<double> second)
    {
        var qr = new TallQr(first.Rows, first.Cols);
        Blas.Transpose(first, qr.rTransposed);
        qr.Absorb(second.Transposed());
        return qr.R;
    }

    /// <summary>Takes in the rows that another factorisation has seen.</summary>
    public void Merge(TallQr other) => Absorb(other.rTransposed.Copy());

    /// <summary>Clears R's first rows, so that the leading columns stand for new unknowns in later blocks.</summary>
    public void Forget(int leading) => rTransposed.ColRange(0, leading).Fill(0);

    /// <summary>Takes in a block, and overwrites it.</summary>
    public void Absorb(Mat<double> block)
    {
        using var scratch = Scratch.Open();
        var taus = scratch.Take(1, pivots).Row(0);
        bool isWide = columns >= FewestColumnsInGroups;
        for (int group = 0; group < pivots; group += GroupWidth)
        {
            int groupEnd = Math.Min(pivots, group + GroupWidth);
            for (int first = group; first < groupEnd; first += PanelWidth)
            {
                int end = Math.Min(groupEnd, first + PanelWidth);
                for (int j = first; j < end; j++)
                    taus[j] = Reflect(block, j, panelEnd: end);
                ApplyReflectors(block, first, taus[first..end], endColumn: isWide ? groupEnd : columns);
            }
            if (isWide)
                ApplyReflectors(block, group, taus[group..groupEnd], endColumn: columns);
        }
    }

    /// <summary>A power of two, so that the pieces share out evenly over the usual numbers of cores.</summary>
    private static int PieceCount(int pivots, int columns, long samples)
    {
        // A merge costs as much as `pivots` more samples, and each piece holds an R of its own.
        long mergeCost = Math.Max(pivots, BlockSize(columns));
        long worthTheMerges = samples / (16 * mergeCost);
        long fitInMemory = MostNumbersInPieces / ((long)pivots * columns);
        int fewest = samples > 2 * mergeCost ? 2 : 1;
        long count = Math.Clamp(Math.Min(worthTheMerges, fitInMemory), fewest, MostPieces);
        return 1 << BitOperations.Log2((uint)count);
    }

    /// <summary>
    /// Folds the block's column j into R[j, j] by the reflector I − τ · [1; v] · [1; v]ᵀ, and applies that to the rest
    /// of the panel. It leaves v in the column's place, and returns τ.
    /// </summary>
    private double Reflect(Mat<double> block, int j, int panelEnd)
    {
        var v = block.Row(j);
        double squares = Blas.Dot<double>(v, v);
        if (squares < Householder.NegligibleSquare)
        {
            // What is left of a dependent column shrinks with every reflector, until its square loses digits.
            v.Clear();
            return 0;
        }

        double diagonal = rTransposed[j, j];
        double head = Householder.Head(diagonal, squares);
        double tau = (head - diagonal) / head;
        Blas.Scale(v, v, 1 / (diagonal - head));
        rTransposed[j, j] = head;
        for (int other = j + 1; other < panelEnd; other++)
        {
            var column = block.Row(other);
            double step = tau * (rTransposed[other, j] + Blas.Dot<double>(v, column));
            rTransposed[other, j] -= step;
            Blas.Combine(column, 1, column, -step, v);
        }
        return tau;
    }

    /// <summary>
    /// Applies consecutive reflectors to the later columns by matrix products. Their product is I + [I; V] · T · [I; V]ᵀ
    /// with T upper triangular (the compact WY form of Schreiber and Van Loan, 1989, with T negated). So with
    /// W = Tᵀ · (R + Vᵀ · C), their rows of R gain W, and the block's later columns C gain V · W.
    /// </summary>
    /// <param name="block">Holds V in the reflectors' columns, and C after them.</param>
    /// <param name="first">The first reflector's column.</param>
    /// <param name="taus">The τ of each reflector.</param>
    /// <param name="endColumn">Where C ends.</param>
    private void ApplyReflectors(Mat<double> block, int first, ReadOnlySpan<double> taus, int endColumn)
    {
        int width = taus.Length;
        int firstLater = first + width;
        int laterCount = endColumn - firstLater;
        if (laterCount == 0)
            return;

        using var scratch = Scratch.Open();
        var reflectors = block.RowRange(first, width);
        var gram = scratch.Take(width, width);
        var t = scratch.Take(width, width);
        Blas.MultiplyTranspose(reflectors, reflectors, gram);
        t.Fill(0);
        for (int j = 0; j < width; j++)
        {
            t[j, j] = -taus[j];
            for (int i = 0; i < j; i++)
                t[i, j] = t[j, j] * Blas.Dot<double>(t.Row(i)[i..j], gram.Row(j)[i..j]);
        }

        var later = block.RowRange(firstLater, laterCount);
        var laterOfR = rTransposed.Block(firstLater, laterCount, first, width);
        if (laterCount < FewestColumnsInGroups)
            Update(later, laterOfR, reflectors, t);
        else
            UpdateInStrips(later, laterOfR, reflectors, t);
    }

    private static void UpdateInStrips(
        Mat<double> later,
        Mat<double> laterOfR,
        Mat<double> reflectors,
        Mat<double> t
    ) =>
        Cores.ForRanges(later.Rows, ColumnsInStrip, (at, count) =>
            Update(later.RowRange(at, count), laterOfR.RowRange(at, count), reflectors, t)
        );

    private static void Update(Mat<double> later, Mat<double> laterOfR, Mat<double> reflectors, Mat<double> t)
    {
        using var scratch = Scratch.Open();
        var projections = scratch.Take(later.Rows, t.Rows);
        var w = scratch.Take(later.Rows, t.Rows);
        Blas.MultiplyTranspose(later, reflectors, projections);
        Blas.Multiply(laterOfR, t, w);
        Blas.Multiply(projections, t, w, add: true);
        Blas.Combine(laterOfR, 1, laterOfR, 1, w);
        Blas.Multiply(w, reflectors, later, add: true);
    }
}
