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
    private readonly T[] data;
    private readonly int offset,
        length;

    public Packed(IReadOnlyList<(int Rows, int Cols)> shapes)
    {
        length = shapes.Sum(Size);
        (data, offset) = Alignment.Allocate<T>(length);
        Matrices = new Mat<T>[shapes.Count];
        for (int i = 0, at = offset; i < shapes.Count; at += Size(shapes[i++]))
            Matrices[i] = new(data, at, shapes[i].Rows, shapes[i].Cols, shapes[i].Cols);
    }

    public Mat<T>[] Matrices { get; }

    public Span<T> Values => data.AsSpan(offset, length);

    private static int Size((int Rows, int Cols) shape) => checked((shape.Rows * shape.Cols) + 15) & ~15;
}
