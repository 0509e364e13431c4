using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Every product of one-variable polynomials up to a total degree, the constant first and then by rising degree.</summary>
internal sealed class PolynomialLayer : Layer
{
    public PolynomialLayer(int inputs, int degree, PolynomialBasis basis)
        : base(inputs, checked((int)Count(inputs, degree)))
    {
        (Degree, Basis) = (degree, basis);
        Recurrence =
        [
            .. Enumerable
                .Range(0, degree)
                .Select(k =>
                    basis switch
                    {
                        PolynomialBasis.Legendre => (
                            Math.Sqrt(((2.0 * k) + 1) * ((2 * k) + 3)) / (k + 1),
                            k == 0 ? 0 : k * Math.Sqrt(((2.0 * k) + 3) / ((2 * k) - 1)) / (k + 1)
                        ),
                        PolynomialBasis.Hermite => (1 / Math.Sqrt(k + 1), Math.Sqrt(k / (k + 1.0))),
                        _ => (1.0, 0.0),
                    }
                ),
        ];
        List<(int Parent, int Variable, int Power)> terms = [(0, -1, 0)];
        List<int> degrees = [0];
        for (int total = 1; total <= degree; total++)
        {
            for (int parent = 0, known = terms.Count; parent < known; parent++)
            {
                for (int variable = terms[parent].Variable + 1; variable < inputs; variable++)
                {
                    terms.Add((parent, variable, total - degrees[parent]));
                    degrees.Add(total);
                }
            }
        }
        Terms = [.. terms];
    }

    public int Degree { get; }

    public PolynomialBasis Basis { get; }

    /// <summary>p[k + 1] = A · x · p[k] − B · p[k − 1], from p[0] = 1.</summary>
    public (double A, double B)[] Recurrence { get; }

    /// <summary>Each feature after the constant is an earlier one times p[Power] of a variable that the earlier one lacks.</summary>
    public (int Parent, int Variable, int Power)[] Terms { get; }

    /// <summary>The number of features, as a double because it may be astronomical.</summary>
    public static double Count(int inputs, int degree)
    {
        double count = 1;
        for (int k = 1; k <= Math.Min(inputs, degree) && double.IsFinite(count); k++)
            count = Math.Round(count * ((double)Math.Max(inputs, degree) + k) / k);
        return count;
    }

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var p = scratch.Take(Inputs * Degree, x.Cols);
        y.Row(0).Fill(1);
        for (int variable = 0, row = 0; variable < Inputs; variable++)
        {
            for (int k = 0; k < Degree; k++, row++)
            {
                Blas.Times<double>(p.Row(row), x.Row(variable), k == 0 ? y.Row(0) : p.Row(row - 1));
                Blas.Combine<double>(
                    p.Row(row),
                    Recurrence[k].A,
                    p.Row(row),
                    -Recurrence[k].B,
                    k < 2 ? y.Row(0) : p.Row(row - 2)
                );
            }
        }
        for (int i = 1; i < Terms.Length; i++)
            Blas.Times<double>(
                y.Row(i),
                y.Row(Terms[i].Parent),
                p.Row((Terms[i].Variable * Degree) + Terms[i].Power - 1)
            );
    }
}
