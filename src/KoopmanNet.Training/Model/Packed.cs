using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Matrices that share one pinned buffer, each dense and starting on a cache line. The kernels and TorchSharp both view
/// it in place, and a checkpoint is a copy of it.
/// </summary>
internal sealed class Packed<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A cache line of float32. It is part of the checkpoint's format.
    private const int Granule = 16;

    private readonly T[] data;
    private readonly int offset;
    private readonly int length;

    public Packed(IReadOnlyList<(int Rows, int Cols)> shapes)
    {
        length = shapes.Sum(PaddedSize);
        (data, offset) = Alignment.Allocate<T>(length);
        Matrices = new Mat<T>[shapes.Count];
        int start = offset;
        for (int i = 0; i < shapes.Count; i++)
        {
            var (rows, cols) = shapes[i];
            Matrices[i] = new(data, start, rows, cols, stride: cols);
            start += PaddedSize(shapes[i]);
        }
    }

    public Mat<T>[] Matrices { get; }

    public Span<T> Values => data.AsSpan(offset, length);

    private static int PaddedSize((int Rows, int Cols) shape) =>
        checked((shape.Rows * shape.Cols) + Granule - 1) / Granule * Granule;
}
