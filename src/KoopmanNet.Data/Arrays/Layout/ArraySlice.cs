using System.Runtime.CompilerServices;

namespace KoopmanNet.Data;

/// <summary>Where the values of a channel go: that of row i to Values[Start + i × Stride].</summary>
internal readonly record struct ChannelTarget(int Channel, double[] Values, int Start, int Stride);

/// <summary>The rows of one run within a stored array. The offset and the strides count elements.</summary>
internal sealed record ArraySlice(
    ArrayElements Elements,
    long Offset,
    long Rows,
    int Columns,
    long RowStride,
    long ColumnStride
)
{
    public bool IsComplex => Elements.IsComplex;

    /// <summary>The channels. A complex column is two: its real part, then its imaginary part.</summary>
    public int Width => Columns * Elements.Parts;

    /// <summary>Whether whole rows lie one after another in the file.</summary>
    public bool IsStoredByRows => (ColumnStride == 1 || Columns == 1) && (RowStride == Columns || Rows == 1);

    public bool HasColumnsOf(ArraySlice other) => Columns == other.Columns && IsComplex == other.IsComplex;

    /// <summary>Copies some rows of some channels to their targets, always moving forward in the file.</summary>
    /// <param name="first">The first row.</param>
    /// <param name="count">The number of rows. One past the end, where inputs stop early, is missing.</param>
    /// <param name="targets">In rising order of channel.</param>
    /// <param name="scratch">Room for a row at least.</param>
    public void Read(long first, int count, ReadOnlySpan<ChannelTarget> targets, Span<double> scratch)
    {
        if (first + count > Rows)
        {
            count--;
            foreach (var target in targets)
                target.Values[target.Start + (count * target.Stride)] = double.NaN;
        }
        for (int part = 0; part < Elements.Parts; part++)
        {
            if (IsStoredByRows)
                ReadByRows(part, first, count, targets, scratch);
            else
                ReadByColumns(part, first, count, targets, scratch);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadByRows(int part, long first, int count, ReadOnlySpan<ChannelTarget> targets, Span<double> scratch)
    {
        var read = Elements.Part(part);
        int rowsPerRead = scratch.Length / Columns;
        for (int done = 0; done < count; done += rowsPerRead)
        {
            int rows = Math.Min(rowsPerRead, count - done);
            read(Offset + ((first + done) * RowStride), scratch[..(rows * Columns)]);
            foreach (var (channel, values, start, stride) in targets)
            {
                if (PartOf(channel) != part)
                    continue;
                int column = ColumnOf(channel);
                for (int i = 0; i < rows; i++)
                    values[start + ((done + i) * stride)] = scratch[(i * Columns) + column];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadByColumns(
        int part,
        long first,
        int count,
        ReadOnlySpan<ChannelTarget> targets,
        Span<double> scratch
    )
    {
        var read = Elements.Part(part);
        int rowsPerRead = RowStride == 1 ? scratch.Length : 1;
        foreach (var (channel, values, start, stride) in targets)
        {
            if (PartOf(channel) != part)
                continue;
            long columnOffset = Offset + (ColumnOf(channel) * ColumnStride);
            for (int done = 0; done < count; done += rowsPerRead)
            {
                int rows = Math.Min(rowsPerRead, count - done);
                read(columnOffset + ((first + done) * RowStride), scratch[..rows]);
                for (int i = 0; i < rows; i++)
                    values[start + ((done + i) * stride)] = scratch[i];
            }
        }
    }

    private int ColumnOf(int channel) => IsComplex ? channel / 2 : channel;

    private int PartOf(int channel) => IsComplex ? channel % 2 : 0;
}
