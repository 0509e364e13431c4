using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Pieces that take a fit on standardised data back to the data's own units.</summary>
internal static class DataUnits
{
    /// <summary>The scaling of some consecutive features.</summary>
    public static Scaling Part(this Scaling scaling, int first, int count)
    {
        var range = first..(first + count);
        return new(scaling.Before[range], scaling.Factor[range], scaling.After[range]);
    }

    /// <summary>Scales [y; u]: so many leading values stay as they are, and the rest are scaled.</summary>
    public static Scaling AfterUnchanged(this Scaling scaling, int count)
    {
        double[] zeros = new double[count];
        return new(
            [.. zeros, .. scaling.Before],
            [.. Enumerable.Repeat(1.0, count), .. scaling.Factor],
            [.. zeros, .. scaling.After]
        );
    }

    /// <summary>A number for each thing that an encoder reads, from one for each output and each input.</summary>
    public static double[] Spread(this StateLayout layout, double[] ofOutputs, double[] ofInputs)
    {
        int inputRows = layout.InputDelays + (layout.Feedthrough ? 1 : 0);
        var rows = Enumerable.Repeat(ofOutputs, layout.OutputRows).Concat(Enumerable.Repeat(ofInputs, inputRows));
        return [.. rows.SelectMany(row => row)];
    }

    /// <summary>
    /// The dynamics of [y; 1], from the transition [K c B]ᵀ of y under the scaled inputs f ∘ (u + shift):
    /// <code>[K, c + B·diag(f)·shift; 0, 1] and [B·diag(f); 0]</code>
    /// </summary>
    public static Dynamics WithConstant(Mat<double> transition, Scaling inputScaling)
    {
        int size = transition.Cols;
        int inputs = inputScaling.Inputs;
        var k = transition.RowRange(0, size).Transposed();
        var b = Mat.Build(size, inputs, (i, j) => transition[size + 1 + j, i] * inputScaling.Factor[j]);
        var offset = transition.RowRange(size, 1).Transposed().Plus(b * Mat.Column(inputScaling.Before));
        var constantRow = Mat.Build(1, size + 1, (_, j) => j == size ? 1 : 0);
        return new(k.Beside(offset).Above(constantRow), b.Above(new(1, inputs)));
    }
}
