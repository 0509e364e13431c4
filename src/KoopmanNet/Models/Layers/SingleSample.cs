using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// A block that holds one sample. The kernels run their vectors along the samples, so a simulation, which steps one
/// sample at a time, turns the block on its side and runs them along the features.
/// </summary>
internal static class SingleSample
{
    /// <summary>Whether the block is one column of consecutive numbers.</summary>
    public static bool IsSingle(this in Mat<double> block) => block.Cols == 1 && block.Stride == 1;

    /// <summary>The numbers of a block that <see cref="IsSingle"/>.</summary>
    public static Span<double> Features(this in Mat<double> block) => block.Data.AsSpan(block.Offset, block.Rows);

    /// <summary>The same numbers in the shape that suits an element-wise kernel.</summary>
    public static Mat<double> ForElementwise(this in Mat<double> block) =>
        block.IsSingle() ? new(block.Data, block.Offset, 1, block.Rows, block.Rows) : block;

    /// <summary>Copies a block. One column goes number by number, which is quicker than row by row.</summary>
    public static void Copy(in Mat<double> source, in Mat<double> target)
    {
        if (source.Cols != 1)
        {
            Blas.Copy(source, target);
            return;
        }
        for (int i = 0; i < source.Rows; i++)
            target[i, 0] = source[i, 0];
    }
}
