using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// [1, x, exp(−|x − c|² / (2 · bandwidth²)) for each row c of the centres]. The square is expanded as
/// |x|² − 2 c · x + |c|², so that most of the work is one product of matrices.
/// </summary>
internal sealed class RbfLayer(Mat<double> centres, double bandwidth)
    : Layer(centres.Cols, 1 + centres.Cols + centres.Rows)
{
    public const string Type = "rbf";

    private readonly Dense affinePart = AffinePart(centres, bandwidth);

    public Mat<double> Centres { get; } = centres;

    public double Bandwidth { get; } = bandwidth;

    public override bool StartsWithConstant => true;

    /// <summary>The factor of |x|² in the exponent.</summary>
    private double SquareFactor => -0.5 / (Bandwidth * Bandwidth);

    public static RbfLayer Read(StoredLayer stored) =>
        new(stored.Matrix("centres"), stored.Fields["bandwidth"].Positive());

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var squaredLengths = scratch.Take(1, x.Cols).Row(0);
        var squares = scratch.Take(1, x.Cols).Row(0);
        squaredLengths.Clear();
        for (int i = 0; i < Inputs; i++)
        {
            Blas.Times<double>(squares, x.Row(i), x.Row(i));
            Blas.Combine(squaredLengths, 1, squaredLengths, 1, squares);
        }
        var bumps = y.RowRange(1 + Inputs, Centres.Rows);
        affinePart.Apply(x, bumps);
        for (int i = 0; i < bumps.Rows; i++)
            Blas.Combine(bumps.Row(i), 1, bumps.Row(i), SquareFactor, squaredLengths);
        Activations.Decay(bumps.ForElementwise());
        y.Row(0).Fill(1);
        x.CopyTo(y.RowRange(1, Inputs));
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        file.Json.WriteNumber("bandwidth", Bandwidth);
        file.Add(name + ".centres", Centres);
    }

    public override Operation Operations(string name, Operation x)
    {
        var squares = new Elementwise(ElementFunction.Square, x);
        var squaredLength = new MatrixProduct(name + ".sum", Mat.Build(1, Inputs, (_, _) => 1), squares);
        var factors = Mat.Build(Centres.Rows, 1, (_, _) => SquareFactor);
        var exponents = new MatrixProduct(name + ".decay", factors, squaredLength, affinePart.Operations(name, x));
        return new Concatenation(startsWithOne: true, x, new Elementwise(ElementFunction.Exp, exponents));
    }

    /// <summary>(c · x − |c|² / 2) / bandwidth², the part of the exponent that is affine in x.</summary>
    private static Dense AffinePart(Mat<double> centres, double bandwidth)
    {
        double[] bias = new double[centres.Rows];
        for (int i = 0; i < bias.Length; i++)
            bias[i] = -Blas.SumOfSquares(centres.RowRange(i, 1)) / (2 * bandwidth * bandwidth);
        return new(centres.Times(1 / (bandwidth * bandwidth)), bias);
    }
}
