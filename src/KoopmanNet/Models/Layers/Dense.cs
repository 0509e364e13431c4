using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>y = W · x + bias.</summary>
internal sealed class Dense(Mat<double> weights, double[]? bias = null) : Layer(weights.Cols, weights.Rows)
{
    public Mat<double> Weights { get; } = weights;

    public double[]? Bias { get; } = bias;

    public override bool IsAffine => true;

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        for (int i = 0; Bias is not null && i < Outputs; i++)
            y.Row(i).Fill(Bias[i]);
        Blas.Multiply(Weights, x, y, add: Bias is not null);
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions) => Weights * directions;
}
