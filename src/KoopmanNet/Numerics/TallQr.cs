namespace KoopmanNet.Numerics;

/// <summary>
/// The R of a Householder QR, built from a stream of row blocks, so that memory does not depend on the rows. The first
/// <c>pivots</c> columns are triangularised, and the others ride along as right-hand sides. A block comes transposed:
/// a row for each column of the tall matrix, so that vectors run along the samples.
/// </summary>
internal sealed class TallQr(int pivots, int columns)
{
    private const int Panel = 8;

    // R transposed, so that its layout matches the blocks'.
    private readonly Mat<double> rt = new(columns, pivots);

    /// <summary>R, pivots × columns.</summary>
    public Mat<double> R => rt.Transposed();

    /// <summary>How many samples a block should hold to stay in the cache.</summary>
    public static int BlockSize(int columns) => columns > 4096 ? 64 : 256;

    /// <summary>
    /// Factors <paramref name="samples"/> rows on all cores. <paramref name="fill"/> writes the samples from a given one
    /// into a block. The pieces depend on the sizes alone, and merge in order.
    /// </summary>
    public static TallQr Of(
        int pivots,
        int columns,
        long samples,
        Action<long, Mat<double>> fill,
        CancellationToken cancellation = default
    )
    {
        int size = BlockSize(columns);
        long blocks = (samples + size - 1) / size;
        // A merge costs as much as `pivots` more samples, and each piece holds an R of its own.
        long worthwhile = Math.Min(samples / (16L * Math.Max(pivots, size)), 16_000_000 / ((long)pivots * columns));
        int pieces =
            1
            << System.Numerics.BitOperations.Log2(
                (uint)Math.Clamp(worthwhile, samples > 2L * Math.Max(pivots, size) ? 2 : 1, 16)
            );
        var parts = new TallQr[pieces];
        Cores.For(pieces, piece =>
        {
            var qr = parts[piece] = new TallQr(pivots, columns);
            var block = Mat.Aligned<double>(columns, (int)Math.Min(size, samples));
            for (long b = blocks * piece / pieces; b < blocks * (piece + 1) / pieces; b++)
            {
                cancellation.ThrowIfCancellationRequested();
                var used = block.ColRange(0, (int)Math.Min(size, samples - (b * size)));
                fill(b * size, used);
                qr.Absorb(used);
            }
        });
        for (int i = 1; i < pieces; i++)
            parts[0].Merge(parts[i]);
        return parts[0];
    }

    /// <summary>The square R of the tall matrix whose columns are the rows of <paramref name="wide"/>.</summary>
    public static Mat<double> OfRows(Mat<double> wide) =>
        Of(wide.Rows, wide.Rows, wide.Cols, (at, block) => wide.ColRange((int)at, block.Cols).CopyTo(block)).R;

    /// <summary>The R of two tall matrices, one above the other, from the R of each.</summary>
    public static Mat<double> Merge(Mat<double> first, Mat<double> second)
    {
        var qr = new TallQr(first.Rows, first.Cols);
        Blas.Transpose(first, qr.rt);
        qr.Absorb(second.Transposed());
        return qr.R;
    }

    /// <summary>Takes in the rows that another factorisation has seen.</summary>
    public void Merge(TallQr other) => Absorb(other.rt.Copy());

    /// <summary>Clears R's first rows, so that the leading columns stand for new unknowns in the blocks to come.</summary>
    public void Forget(int leading) => rt.ColRange(0, leading).Fill(0);

    /// <summary>Takes in a block, and overwrites it.</summary>
    public void Absorb(Mat<double> block)
    {
        using var scratch = Scratch.Open();
        Mat<double> t = scratch.Take(Panel, Panel),
            gram = scratch.Take(Panel, Panel),
            w = scratch.Take(columns, Panel),
            wt = scratch.Take(columns, Panel);
        for (int first = 0; first < pivots; first += Panel)
        {
            int width = Math.Min(Panel, pivots - first),
                next = first + width,
                rest = columns - next;
            t.Fill(0);
            for (int j = first; j < next; j++)
                t[j - first, j - first] = -Reflect(block, j, next);
            if (rest == 0)
                break;

            // The panel's reflectors as one, I + V·T·Vᵀ (compact WY, with T negated), applied by matrix products.
            Mat<double> v = block.RowRange(first, width),
                others = block.RowRange(next, rest),
                top = rt.Block(next, rest, first, width);
            Blas.MultiplyTranspose(v, v, gram.Block(0, width, 0, width));
            for (int j = 1; j < width; j++)
            {
                for (int i = 0; i < j; i++)
                    t[i, j] = t[j, j] * Blas.Dot<double>(t.Row(i)[i..j], gram.Row(j)[i..j]);
            }
            Mat<double> products = w.Block(0, rest, 0, width),
                update = wt.Block(0, rest, 0, width),
                factor = t.Block(0, width, 0, width);
            Blas.MultiplyTranspose(others, v, products);
            Blas.Multiply(top, factor, update);
            Blas.Multiply(products, factor, update, add: true);
            Blas.Combine(top, 1, top, 1, update);
            Blas.Multiply(update, v, others, add: true);
        }
    }

    /// <summary>Zeroes column j under R's diagonal, leaves the reflector in its place, and applies it up to <paramref name="end"/>.</summary>
    private double Reflect(Mat<double> block, int j, int end)
    {
        var v = block.Row(j);
        double below = Blas.Dot<double>(v, v),
            alpha = rt[j, j];
        // What is left of a dependent column shrinks with every reflector, until its square loses digits.
        if (below < 1e-280)
        {
            v.Clear();
            return 0;
        }
        double beta = -Math.CopySign(Math.Sqrt((alpha * alpha) + below), alpha),
            tau = (beta - alpha) / beta;
        Blas.Scale(v, v, 1 / (alpha - beta));
        rt[j, j] = beta;
        for (int c = j + 1; c < end; c++)
        {
            var column = block.Row(c);
            double step = tau * (rt[c, j] + Blas.Dot<double>(v, column));
            rt[c, j] -= step;
            Blas.Combine(column, 1, column, -step, v);
        }
        return tau;
    }
}
