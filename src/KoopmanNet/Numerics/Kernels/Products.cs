using System.Numerics;
using System.Runtime.CompilerServices;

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
        if (TileRow<TS, TV, T>.HasManyRegisters)
        {
            for (; col + (4 * TS.Count) <= c.Cols; col += 4 * TS.Count)
                Panel<FourVectors>(ref a, rowStep, depthStep, b, c, col, add);
        }
        for (; col + (2 * TS.Count) <= c.Cols; col += 2 * TS.Count)
            Panel<TwoVectors>(ref a, rowStep, depthStep, b, c, col, add);
        for (; col + TS.Count <= c.Cols; col += TS.Count)
            Panel<OneVector>(ref a, rowStep, depthStep, b, c, col, add);
        return col;
    }

    /// <summary>One tile's width of columns, in tiles of four rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Panel<TWidth>(
        ref T a,
        nint rowStep,
        nint depthStep,
        in Mat<T> b,
        in Mat<T> c,
        int col,
        bool add
    )
        where TWidth : ITileWidth
    {
        nint lastRow = c.Rows - 1;
        nint bStride = b.Stride;
        nint cStride = c.Stride;
        for (nint i = 0; i <= lastRow; i += 4)
        {
            // A tile that passes the last row repeats it, which spares a branch.
            nint row1 = Math.Min(1, lastRow - i);
            nint row2 = Math.Min(2, lastRow - i);
            nint row3 = Math.Min(3, lastRow - i);
            ref T target = ref Unsafe.Add(ref c.First, (i * cStride) + col);
            TileRow<TS, TV, T> sum0 = default;
            TileRow<TS, TV, T> sum1 = default;
            TileRow<TS, TV, T> sum2 = default;
            TileRow<TS, TV, T> sum3 = default;
            if (add)
            {
                sum0 = TileRow<TS, TV, T>.Load<TWidth>(ref target);
                sum1 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, row1 * cStride));
                sum2 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, row2 * cStride));
                sum3 = TileRow<TS, TV, T>.Load<TWidth>(ref Unsafe.Add(ref target, row3 * cStride));
            }

            ref T columnOfA = ref Unsafe.Add(ref a, i * rowStep);
            ref T rowOfB = ref Unsafe.Add(ref b.First, col);
            nint offset1 = row1 * rowStep;
            nint offset2 = row2 * rowStep;
            nint offset3 = row3 * rowStep;
            int remaining = b.Rows;
            while (true)
            {
                var right = TileRow<TS, TV, T>.Load<TWidth>(ref rowOfB);
                sum0.AddProduct<TWidth>(TS.Splat(columnOfA), right);
                sum1.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset1)), right);
                sum2.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset2)), right);
                sum3.AddProduct<TWidth>(TS.Splat(Unsafe.Add(ref columnOfA, offset3)), right);
                // Leave before stepping, so that no reference ever points outside its array.
                remaining--;
                if (remaining == 0)
                    break;
                columnOfA = ref Unsafe.Add(ref columnOfA, depthStep);
                rowOfB = ref Unsafe.Add(ref rowOfB, bStride);
            }

            sum0.Store<TWidth>(ref target);
            sum1.Store<TWidth>(ref Unsafe.Add(ref target, row1 * cStride));
            sum2.Store<TWidth>(ref Unsafe.Add(ref target, row2 * cStride));
            sum3.Store<TWidth>(ref Unsafe.Add(ref target, row3 * cStride));
        }
    }
}
