using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// The term M(y, u) · (u − Centre) of the dynamics (Iacob, Tóth and Schoukens, "Koopman form of nonlinear systems
/// with inputs", arXiv:2207.12132).
/// </summary>
/// <param name="Map">
/// Takes [y; u], with u in the data's units, to the entries of M, column after column: entry (i, j) is output
/// j · side + i.
/// </param>
/// <param name="Centre">The input at which the term vanishes, so that K holds.</param>
internal sealed record InputGain(Pipeline Map, double[] Centre)
{
    public InputEffect Effect => Map.IsAffine ? InputEffect.Bilinear : InputEffect.Neural;

    private int Inputs => Centre.Length;

    private int Side => Map.Inputs - Inputs;

    /// <summary>The gain whose column j is Nⱼ · y, from the square matrices [N₁ … Nₘ] side by side.</summary>
    public static InputGain Bilinear(Mat<double> n, double[] centre)
    {
        int side = n.Rows;
        var weights = new Mat<double>(side * centre.Length, side + centre.Length);
        for (int j = 0; j < centre.Length; j++)
            n.ColRange(j * side, side).CopyTo(weights.Block(j * side, side, 0, side));
        return new(new(weights.Cols, new Dense(weights)), centre);
    }

    /// <summary>Adds the term to <paramref name="next"/>, a column for each sample.</summary>
    public void Add(in Mat<double> y, in Mat<double> u, in Mat<double> next)
    {
        using var scratch = Scratch.Open();
        int side = Side;
        var arguments = scratch.Take(Map.Inputs, y.Cols);
        var entries = scratch.Take(Map.Outputs, y.Cols);
        SingleSample.Copy(y, arguments.RowRange(0, side));
        SingleSample.Copy(u, arguments.RowRange(side, Inputs));
        Map.Apply(arguments, entries);
        for (int j = 0; j < Inputs; j++)
            AddColumn(entries.RowRange(j * side, side), u.RowRange(j, 1), Centre[j], next);
    }

    /// <summary>The derivative of the term by [y; u] at one point.</summary>
    public Mat<double> Jacobian(Mat<double> y, Mat<double> u)
    {
        var point = y.Above(u);
        var jacobian = new Mat<double>(Side, point.Rows);
        AddJacobian(point, Map.Apply(point), Map.Tangent(point, Mat.Identity(point.Rows)), jacobian);
        return jacobian;
    }

    /// <summary>
    /// Adds the derivative of the term by [y; u]: Σⱼ (uⱼ − centreⱼ) · ∂Mⱼ/∂[y; u] + [0 M], where Mⱼ is column j.
    /// </summary>
    /// <param name="point">The column [y; u].</param>
    /// <param name="entries">The image of the point under <see cref="Map"/>.</param>
    /// <param name="slopes">The derivative of <see cref="Map"/> there.</param>
    /// <param name="jacobian">What it is added to.</param>
    public void AddJacobian(
        in Mat<double> point,
        in Mat<double> entries,
        in Mat<double> slopes,
        in Mat<double> jacobian
    )
    {
        int side = Side;
        for (int j = 0; j < Inputs; j++)
        {
            Blas.Combine(jacobian, 1, jacobian, point[side + j, 0] - Centre[j], slopes.RowRange(j * side, side));
            for (int i = 0; i < side; i++)
                jacobian[i, side + j] += entries[(j * side) + i, 0];
        }
    }

    /// <summary>next += column · (input − centre), for each sample.</summary>
    private static void AddColumn(in Mat<double> column, in Mat<double> input, double centre, in Mat<double> next)
    {
        if (column.IsSingle() && next.IsSingle())
        {
            var sums = next.Features();
            var gains = column.Features();
            double deviation = input[0, 0] - centre;
            for (int i = 0; i < sums.Length; i++)
                sums[i] += gains[i] * deviation;
            return;
        }
        Lanes.Map(new AddTimesDeviation(centre), next.RowRange(0, column.Rows), column, input.Repeated(column.Rows));
    }

    /// <summary>The product is rounded before it is added, as it is for a single sample.</summary>
    private readonly struct AddTimesDeviation(double centre) : ILaneOp<double>
    {
        public static int Writes => 1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void ILaneOp<double>.Apply<TS, TV>(ref TV sum, ref TV gain, ref TV input) =>
            sum = TS.Add(sum, TS.Mul(gain, TS.Sub(input, TS.Splat(centre))));
    }
}
