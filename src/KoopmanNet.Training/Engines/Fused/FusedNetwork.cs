using System.Numerics;
using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>The forward and backward pass of one network over a tile: a row for each feature, a column for each sample.</summary>
internal sealed class FusedNetwork<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly NetworkShape shape;
    private readonly Activation activation;
    private readonly Mat<T>[] weights;

    // What each layer reads, with its row of ones; what each hidden layer writes, which is part of that; and its slopes.
    private readonly Mat<T>[] reads,
        values,
        slopes;
    private readonly Mat<T> back;

    public FusedNetwork(NetworkShape shape, Activation activation, Packed<T> parameters, int columns)
    {
        (this.shape, this.activation, weights) = (
            shape,
            activation,
            parameters.Matrices[shape.First..(shape.Last + 1)]
        );
        int layers = shape.Hidden.Length;
        var outer = Mat.Aligned<T>(weights[layers].Rows, columns);
        reads =
        [
            outer.RowRange(0, shape.Inputs + 1),
            .. shape.Hidden[..^1].Select(width => Mat.Aligned<T>(width + 1, columns)),
            outer,
        ];
        foreach (var read in reads)
            read.Fill(T.One);
        values =
        [
            .. shape.Hidden.Select((width, i) => reads[i + 1].RowRange(i == layers - 1 ? shape.Inputs + 1 : 0, width)),
        ];
        slopes = [.. shape.Hidden.Select(width => Mat.Aligned<T>(width, columns))];
        back = Mat.Aligned<T>(shape.Hidden.Max(), columns);
        Input = outer.RowRange(0, shape.Inputs);
    }

    /// <summary>Where the caller puts the samples.</summary>
    public Mat<T> Input { get; }

    /// <summary>Runs the first columns of <see cref="Input"/>, as many as the output has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(in Mat<T> output)
    {
        int n = output.Cols;
        for (int i = 0; i < values.Length; i++)
        {
            var value = values[i].ColRange(0, n);
            Blas.TransposeMultiply(weights[i], reads[i].ColRange(0, n), value);
            Activations.Apply(activation, value, slopes[i].ColRange(0, n));
        }
        Blas.TransposeMultiply(weights[^1], reads[^1].ColRange(0, n), output);
    }

    /// <summary>Adds the last pass's share to the parameters' gradient, given the gradient at the output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(in Mat<T> atOutput, Packed<T> gradient)
    {
        int n = atOutput.Cols;
        var delta = atOutput;
        for (int i = values.Length; ; i--)
        {
            Blas.MultiplyTranspose(reads[i].ColRange(0, n), delta, gradient.Matrices[shape.First + i], add: true);
            if (i == 0)
                return;
            int width = shape.Hidden[i - 1];
            var atValue = back.Block(0, width, 0, n);
            Blas.Multiply(weights[i].RowRange(i == values.Length ? shape.Inputs + 1 : 0, width), delta, atValue);
            delta = slopes[i - 1].ColRange(0, n);
            Blas.Times(delta, delta, atValue);
        }
    }

    /// <summary>After <see cref="Backward"/>, adds the gradient at the input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddInputGradient(in Mat<T> atOutput, in Mat<T> atInput)
    {
        Blas.Multiply(weights[^1].RowRange(0, shape.Inputs), atOutput, atInput, add: true);
        Blas.Multiply(weights[0].RowRange(0, shape.Inputs), slopes[0].ColRange(0, atOutput.Cols), atInput, add: true);
    }
}
