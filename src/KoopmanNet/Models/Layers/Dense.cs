using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>y = W · x + bias.</summary>
internal sealed class Dense(Mat<double> weights, double[]? bias = null) : Layer(weights.Cols, weights.Rows)
{
    private readonly LinearMap map = new(weights);

    public Mat<double> Weights => map.Matrix;

    public double[]? Bias { get; } = bias;

    public override bool IsAffine => true;

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        if (Bias is not null)
            Fill(y, Bias);
        map.Apply(x, y, add: Bias is not null);
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions) => Weights * directions;

    private static void Fill(in Mat<double> y, double[] column)
    {
        if (y.IsSingle())
        {
            column.CopyTo(y.Features());
            return;
        }
        for (int i = 0; i < column.Length; i++)
            y.Row(i).Fill(column[i]);
    }
}
