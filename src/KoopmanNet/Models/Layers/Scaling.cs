using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// y = (x + before) · factor + after, for each feature. The shift comes first so that a large mean costs no digits.
/// </summary>
internal sealed class Scaling(double[] before, double[] factor, double[] after) : Layer(factor.Length, factor.Length)
{
    public const string Type = "scaling";

    public double[] Before { get; } = before;

    public double[] Factor { get; } = factor;

    public double[] After { get; } = after;

    public override bool IsAffine => true;

    /// <summary>y = (x − centre) / spread.</summary>
    public static Scaling Of(double[] centre, double[] spread) =>
        new([.. centre.Select(c => -c)], [.. spread.Select(s => 1 / s)], new double[centre.Length]);

    public static Scaling Read(StoredLayer stored) =>
        new(
            stored.Vector("before", stored.Inputs),
            stored.Vector("factor", stored.Inputs),
            stored.Vector("after", stored.Inputs)
        );

    public Scaling Inverse() =>
        new([.. After.Select(a => -a)], [.. Factor.Select(f => 1 / f)], [.. Before.Select(b => -b)]);

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        if (x.IsSingle() && y.IsSingle())
        {
            var values = x.Features();
            var scaled = y.Features();
            for (int i = 0; i < values.Length; i++)
                scaled[i] = double.MultiplyAddEstimate(values[i] + Before[i], Factor[i], After[i]);
            return;
        }
        for (int i = 0; i < Inputs; i++)
            Blas.Affine<double>(y.Row(i), x.Row(i), Before[i], Factor[i], After[i]);
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions) =>
        Mat.Build(Inputs, directions.Cols, (i, j) => Factor[i] * directions[i, j]);

    public override void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs)
    {
        for (int i = 0; i < Inputs; i++)
            Blas.Scale<double>(byInputs.Row(i), byOutputs.Row(i), Factor[i]);
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        file.Add(name + ".before", Before);
        file.Add(name + ".factor", Factor);
        file.Add(name + ".after", After);
    }

    public override Operation Operations(string name, Operation x) => new Rescaling(name, x, Before, Factor, After);
}
