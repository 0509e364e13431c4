using System.Runtime.CompilerServices;

namespace KoopmanNet.Data;

/// <summary>The rows of one run within a stored array. Offsets and strides count elements.</summary>
internal sealed record ArraySlice(
    Numbers Numbers,
    long Offset,
    long Rows,
    int Columns,
    long RowStride,
    long ColumnStride
)
{
    public bool IsComplex => Numbers.Imaginary is not null;

    /// <summary>The channels, two for each complex column.</summary>
    public int Width => IsComplex ? 2 * Columns : Columns;

    public bool IsStoredByRows => (ColumnStride == 1 || Columns == 1) && (RowStride == Columns || Rows == 1);

    /// <summary>Copies some rows of some channels to their targets, always moving forward in the file.</summary>
    /// <param name="first">The first row.</param>
    /// <param name="count">The number of rows. One past the end, where inputs stop early, is missing.</param>
    /// <param name="wanted">In rising order of channel. Row i goes to Target[Start + i × Stride].</param>
    /// <param name="scratch">Room for a row at least.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(
        long first,
        int count,
        ReadOnlySpan<(int Channel, double[] Target, int Start, int Stride)> wanted,
        Span<double> scratch
    )
    {
        if (first + count > Rows)
        {
            count--;
            foreach (var (_, target, start, stride) in wanted)
                target[start + (count * stride)] = double.NaN;
        }
        int shift = IsComplex ? 1 : 0,
            stretch = IsStoredByRows ? scratch.Length / Columns
            : RowStride == 1 ? scratch.Length
            : 1;
        for (int part = 0; part <= shift; part++)
        {
            var read = part == 0 ? Numbers.Real : Numbers.Imaginary!;
            for (int done = 0; IsStoredByRows && done < count; done += stretch)
            {
                int rows = Math.Min(stretch, count - done);
                read(Offset + ((first + done) * RowStride), scratch[..(rows * Columns)]);
                foreach (var (channel, target, start, stride) in wanted)
                {
                    for (int i = 0, column = channel >> shift; i < rows && (channel & shift) == part; i++)
                        target[start + ((done + i) * stride)] = scratch[(i * Columns) + column];
                }
            }
            foreach (var (channel, target, start, stride) in IsStoredByRows ? [] : wanted)
            {
                for (int done = 0; done < count && (channel & shift) == part; done += stretch)
                {
                    var column = scratch[..Math.Min(stretch, count - done)];
                    read(Offset + ((first + done) * RowStride) + ((channel >> shift) * ColumnStride), column);
                    for (int i = 0; i < column.Length; i++)
                        target[start + ((done + i) * stride)] = column[i];
                }
            }
        }
    }
}
