using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// One immutable stage of an encoder, a decoder or an input gain. It knows its forward pass, its form in a model file
/// and its operations for export. It maps blocks that have a row for each feature and a column for each sample, so
/// that vectors run along the samples however few the features are.
/// </summary>
internal abstract class Layer(int inputs, int outputs)
{
    // Layers work on scaled values, where this step leaves a central difference about ten good digits.
    private const double Step = 1e-5;

    public int Inputs { get; } = inputs;

    public int Outputs { get; } = outputs;

    public virtual bool IsAffine => false;

    /// <summary>Whether this lifts its input to a dictionary whose first function is the constant 1.</summary>
    public virtual bool StartsWithConstant => false;

    /// <summary>The oldest version of the model file that has this layer.</summary>
    public virtual int FormatVersion => 1;

    /// <summary>
    /// Writes the image of <paramref name="x"/> into <paramref name="y"/>, which must not overlap it.
    /// </summary>
    public abstract void Apply(in Mat<double> x, in Mat<double> y);

    /// <summary>
    /// Writes the layer's fields, the first of which is its "type", and adds its arrays under <paramref name="name"/>.
    /// <see cref="Pipeline"/> must know the type.
    /// </summary>
    public abstract void Write(ArchiveWriter file, string name);

    /// <summary>The image of <paramref name="x"/>, with the constants named as in the file.</summary>
    public abstract Operation Operations(string name, Operation x);

    public Mat<double> Apply(in Mat<double> x)
    {
        var y = new Mat<double>(Outputs, x.Cols);
        Apply(x, y);
        return y;
    }

    /// <summary>The derivative at a point along each column of <paramref name="directions"/>.</summary>
    public virtual Mat<double> Tangent(Mat<double> point, Mat<double> directions)
    {
        return Moved(Step).Minus(Moved(-Step)).Times(0.5 / Step);

        Mat<double> Moved(double step) =>
            Apply(Mat.Build(Inputs, directions.Cols, (i, j) => point[i, 0] + (step * directions[i, j])));
    }

    /// <summary>
    /// The chain rule backwards, at many points and without allocating: from gradients by the outputs to gradients by
    /// the inputs. A layer that has no formula for it takes central differences.
    /// </summary>
    /// <param name="points">A column for each point. An affine layer does not read it.</param>
    /// <param name="byOutputs">One or more blocks side by side, each with a column for each point.</param>
    /// <param name="byInputs">Takes the same blocks.</param>
    public virtual void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs)
    {
        using var scratch = Scratch.Open();
        var moved = scratch.Take(Inputs, points.Cols);
        var above = scratch.Take(Outputs, points.Cols);
        var below = scratch.Take(Outputs, points.Cols);
        points.CopyTo(moved);
        for (int i = 0; i < Inputs; i++)
        {
            Blas.Affine<double>(moved.Row(i), points.Row(i), before: Step, factor: 1, after: 0);
            Apply(moved, above);
            Blas.Affine<double>(moved.Row(i), points.Row(i), before: -Step, factor: 1, after: 0);
            Apply(moved, below);
            points.Row(i).CopyTo(moved.Row(i));
            for (int column = 0; column < byOutputs.Cols; column++)
            {
                int point = column % points.Cols;
                double change = 0;
                for (int output = 0; output < Outputs; output++)
                    change += byOutputs[output, column] * (above[output, point] - below[output, point]);
                byInputs[i, column] = change / (2 * Step);
            }
        }
    }
}
