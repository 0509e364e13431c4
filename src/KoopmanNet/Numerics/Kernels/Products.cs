using System.Numerics;
using System.Runtime.CompilerServices;
using static KoopmanNet.Numerics.TileSize;

namespace KoopmanNet.Numerics;

/// <summary>
/// The kernel of C = A·B at one vector width. A tile of C stays in registers while it gains, for each k, the outer
/// product of A's column k and B's row k (Goto and van de Geijn, 2008). Nothing here checks bounds: <see cref="Blas"/>
/// checks the shapes, and a <see cref="Mat{T}"/> always fits its array.
/// </summary>
internal static class Products<TS, TV, T>
    where TS : ISimd<TV, T>
    where TV : struct
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// C = A·B, or C += A·B, for the columns from <paramref name="col"/> that fill whole vectors. It returns the first
    /// column that is left. A's entry (i, k) is at i · rowStep + k · depthStep.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Multiply(ref T a, nint rowStep, nint depthStep, in Mat<T> b, in Mat<T> c, int col, bool add)
    {
        // A tile of six rows has 12 sums in 16 registers, or 24 in 32. With two rows, four vectors fit in any case.
        if (TileRow<TS, TV, T>.HasManyRegisters || c.Rows <= 2)
        {
            for (; col + (4 * TS.Count) <= c.Cols; col += 4 * TS.Count)
                Panel<Four>(ref a, rowStep, depthStep, b, c, col, add);
        }
        for (; col + (2 * TS.Count) <= c.Cols; col += 2 * TS.Count)
            Panel<Two>(ref a, rowStep, depthStep, b, c, col, add);
        for (; col + TS.Count <= c.Cols; col += TS.Count)
            Panel<One>(ref a, rowStep, depthStep, b, c, col, add);
        return col;
    }

    /// <summary>One tile's width of columns: tiles of six rows, and lower ones for the rows that those leave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Panel<TWidth>(
        ref T a,
        nint rowStep,
        nint depthStep,
        in Mat<T> b,
        in Mat<T> c,
        int col,
        bool add
    )
        where TWidth : ITileSize
    {
        // A tile of two rows has too few sums to hide the latency, so eight rows go as four and four.
        int leftOver = c.Rows % 6;
        int tallRows = c.Rows - leftOver;
        if (tallRows > 0 && leftOver is 2 or 3)
            tallRows -= 6;

        int row = 0;
        if (tallRows > 0)
            row = Tiles<Six, TWidth>(ref a, rowStep, depthStep, b, c, row, tallRows, col, add);
        if (row + 4 <= c.Rows)
            row = Tiles<Four, TWidth>(ref a, rowStep, depthStep, b, c, row, c.Rows, col, add);
        if (row + 2 <= c.Rows)
            row = Tiles<Two, TWidth>(ref a, rowStep, depthStep, b, c, row, c.Rows, col, add);
        if (row < c.Rows)
            Tiles<One, TWidth>(ref a, rowStep, depthStep, b, c, row, c.Rows, col, add);
    }

    /// <summary>Whole tiles from one row up to another, one below the other. It returns the first row left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Tiles<THeight, TWidth>(
        ref T a,
        nint rowStep,
        nint depthStep,
        in Mat<T> b,
        in Mat<T> c,
        int row,
        int endRow,
        int col,
        bool add
    )
        where THeight : ITileSize
        where TWidth : ITileSize
    {
        bool hasTwoRows = typeof(THeight) != typeof(One);
        bool hasFourRows = typeof(THeight) == typeof(Four) || typeof(THeight) == typeof(Six);
        bool hasSixRows = typeof(THeight) == typeof(Six);
        nint bStride = b.Stride;
        nint cStride = c.Stride;
        for (; row + THeight.Count <= endRow; row += THeight.Count)
        {
            ref T target = ref Unsafe.Add(ref c.First, (row * cStride) + col);
            TileRow<TS, TV, T> sum0 = default;
            TileRow<TS, TV, T> sum1 = default;
            TileRow<TS, TV, T> sum2 = default;
            TileRow<TS, TV, T> sum3 = default;
            TileRow<TS, TV, T> sum4 = default;
            TileRow<TS, TV, T> sum5 = default;
            if (add)
            {
                sum0 = TileRow<TS, TV, T>.Load<TWidth>(ref target);
                if (hasTwoRows)
                    sum1 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, cStride));
                if (hasFourRows)
                {
                    sum2 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, 2 * cStride));
                    sum3 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, 3 * cStride));
                }
                if (hasSixRows)
                {
                    sum4 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, 4 * cStride));
                    sum5 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, 5 * cStride));
                }
            }

            ref T columnOfA = ref Unsafe.Add(ref a, row * rowStep);
            ref T rowOfB = ref Unsafe.Add(ref b.First, col);
            nint offset2 = 2 * rowStep;
            nint offset3 = 3 * rowStep;
            nint offset4 = 4 * rowStep;
            nint offset5 = 5 * rowStep;
            int remaining = b.Rows;
            while (true)
            {
                var right = TileRow<TS, TV, T>.Load<TWidth>(ref rowOfB);
                sum0.AddProduct<TWidth>(TS.Splat(columnOfA), right);
                if (hasTwoRows)
                    sum1.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, rowStep)), right);
                if (hasFourRows)
                {
                    sum2.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset2)), right);
                    sum3.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset3)), right);
                }
                if (hasSixRows)
                {
                    sum4.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset4)), right);
                    sum5.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset5)), right);
                }
                // Leave before stepping, so that no reference ever points outside its array.
                remaining--;
                if (remaining == 0)
                    break;
                columnOfA = ref Unsafe.Add(ref columnOfA, depthStep);
                rowOfB = ref Unsafe.Add(ref rowOfB, bStride);
            }

            sum0.Store<TWidth>(ref target);
            if (hasTwoRows)
                sum1.Store<TWidth>(ref Unsafe.Add(ref target, cStride));
            if (hasFourRows)
            {
                sum2.Store<TWidth>(ref Unsafe.Add(ref target, 2 * cStride));
                sum3.Store<TWidth>(ref Unsafe.Add(ref target, 3 * cStride));
            }
            if (hasSixRows)
            {
                sum4.Store<TWidth>(ref Unsafe.Add(ref target, 4 * cStride));
                sum5.Store<TWidth>(ref Unsafe.Add(ref target, 5 * cStride));
            }
        }
        return row;
    }
}
