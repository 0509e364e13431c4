using System.Numerics;
using KoopmanNet.Numerics;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Copies between our matrices and tensors, and the checks that the public modules share.</summary>
internal static class Tensors
{
    /// <summary>A float64 copy on the CPU.</summary>
    public static Tensor From(Mat<double> matrix) =>
        tensor(matrix.Copy().Data, [matrix.Rows, matrix.Cols], device: CPU);

    /// <inheritdoc cref="From(Mat{double})"/>
    public static Tensor From(double[] vector) => tensor(vector, [vector.LongLength], device: CPU);

    /// <summary>A tensor that shares the memory of a matrix whose rows have no padding.</summary>
    public static Tensor View<T>(Mat<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        from_array(matrix.Data, CPU).narrow(0, matrix.Offset, matrix.Rows * matrix.Cols).view(matrix.Rows, matrix.Cols);

    /// <summary>A float64 copy of the values, last index fastest, from any device and type.</summary>
    public static double[] ToVector(this Tensor values)
    {
        using var scope = NewDisposeScope();
        // The move comes first, because not every device has float64.
        var copy = values.detach().cpu().to(ScalarType.Float64).contiguous();
        return copy.numel() == 0 ? [] : copy.data<double>().ToArray();
    }

    /// <inheritdoc cref="ToVector"/>
    public static Mat<double> ToMat(this Tensor matrix) =>
        new(matrix.ToVector(), (int)matrix.size(0), (int)matrix.size(1));

    /// <summary>Makes a module's parameter of a tensor. Its module disposes it, and no dispose scope does.</summary>
    public static Parameter AsOwnedParameter(this Tensor values) => new(values.DetachFromDisposeScope());

    /// <summary>The same for a buffer: a tensor that moves and is saved with its module, but is not trained.</summary>
    public static Tensor AsOwnedBuffer(this Tensor values) => values.DetachFromDisposeScope();

    /// <summary>Refuses a tensor whose last axis does not have this many numbers.</summary>
    /// <param name="values">The tensor.</param>
    /// <param name="width">The numbers that it must have.</param>
    /// <param name="reader">Who reads it, such as "The encoder".</param>
    /// <param name="content">What the numbers are.</param>
    public static void RequireWidth(Tensor values, int width, string reader, string content)
    {
        ArgumentNullException.ThrowIfNull(values);
        if (values.dim() == 0 || values.size(-1) != width)
        {
            throw new KoopmanException(
                $"{reader} got a tensor of shape {ShapeText(values)}, but its last axis must have {width}: {content}."
            );
        }
    }

    public static string ShapeText(Tensor values) => $"[{string.Join(", ", values.shape)}]";
}
