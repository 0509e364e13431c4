using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>y = W · x + bias.</summary>
internal sealed class Dense(Mat<double> weights, double[]? bias = null) : Layer(weights.Cols, weights.Rows)
{
    public const string Type = "dense";

    private readonly LinearMap map = new(weights);

    public Mat<double> Weights => map.Matrix;

    public double[]? Bias { get; } = bias;

    public override bool IsAffine => true;

    public static Dense Read(StoredLayer stored)
    {
        var weights = stored.Matrix("weights");
        return new(weights, stored.Has("bias") ? stored.Vector("bias", weights.Rows) : null);
    }

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        if (Bias is not null)
            Fill(y, Bias);
        map.Apply(x, y, add: Bias is not null);
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions) => Weights * directions;

    public override void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs) =>
        Blas.TransposeMultiply(Weights, byOutputs, byInputs);

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        WriteArrays(file, name);
    }

    /// <summary>Adds the arrays alone, for a layer inside another.</summary>
    public void WriteArrays(ArchiveWriter file, string name)
    {
        file.Add(name + ".weights", Weights);
        if (Bias is not null)
            file.Add(name + ".bias", Bias);
    }

    public override Operation Operations(string name, Operation x) => Operations(name, x, float32Suffices: false);

    public Operation Operations(string name, Operation x, bool float32Suffices) =>
        new MatrixProduct(name + ".weights", Weights, x)
        {
            Bias = Bias is null ? null : (name + ".bias", Bias),
            Float32Suffices = float32Suffices,
        };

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
