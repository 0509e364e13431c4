using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>[1, x, exp(−|x − c|² / (2 · bandwidth²)) for each row c of the centres].</summary>
internal sealed class RbfLayer(Mat<double> centres, double bandwidth)
    : Layer(centres.Cols, 1 + centres.Cols + centres.Rows)
{
    public Mat<double> Centres { get; } = centres;

    public double Bandwidth { get; } = bandwidth;

    /// <summary>The part of the exponent that is affine in x.</summary>
    public Dense Exponent { get; } =
        new(
            centres.Times(1 / (bandwidth * bandwidth)),
            [
                .. Enumerable
                    .Range(0, centres.Rows)
                    .Select(i => -Blas.SumOfSquares(centres.RowRange(i, 1)) / (2 * bandwidth * bandwidth)),
            ]
        );

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        Span<double> lengths = scratch.Take(1, x.Cols).Row(0),
            squares = y.Row(0);
        lengths.Clear();
        for (int i = 0; i < Inputs; i++)
        {
            Blas.Times<double>(squares, x.Row(i), x.Row(i));
            Blas.Combine(lengths, 1, lengths, 1, squares);
        }
        var bumps = y.RowRange(1 + Inputs, Centres.Rows);
        Exponent.Apply(x, bumps);
        for (int i = 0; i < bumps.Rows; i++)
            Blas.Combine(bumps.Row(i), 1, bumps.Row(i), -0.5 / (Bandwidth * Bandwidth), lengths);
        Activations.Decay(bumps);
        y.Row(0).Fill(1);
        x.CopyTo(y.RowRange(1, Inputs));
    }
}
