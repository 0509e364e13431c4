using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// Every product of one-variable polynomials up to a total degree, the constant first and then by rising degree.
/// </summary>
internal sealed class PolynomialLayer : Layer
{
    public const string Type = "polynomial";

    public PolynomialLayer(int inputs, int degree, PolynomialBasis basis)
        : base(inputs, checked((int)Count(inputs, degree)))
    {
        Degree = degree;
        Basis = basis;
        Recurrence = [.. Enumerable.Range(0, degree).Select(k => Coefficients(basis, k))];
        Terms = ListTerms(inputs, degree);
    }

    public int Degree { get; }

    public PolynomialBasis Basis { get; }

    /// <summary>p[k + 1] = A · x · p[k] − B · p[k − 1], from p[0] = 1.</summary>
    public (double A, double B)[] Recurrence { get; }

    /// <summary>
    /// Each feature after the constant is an earlier one times p[Power] of a variable that the earlier one lacks.
    /// </summary>
    public (int Parent, int Variable, int Power)[] Terms { get; }

    public override bool IsAffine => Degree == 1;

    public override bool StartsWithConstant => true;

    /// <summary>The number of features, (inputs + degree) choose degree, as a double since it may be huge.</summary>
    public static double Count(int inputs, int degree)
    {
        double larger = Math.Max(inputs, degree);
        double count = 1;
        for (int k = 1; k <= Math.Min(inputs, degree) && double.IsFinite(count); k++)
            count = Math.Round(count * (larger + k) / k);
        return count;
    }

    public static PolynomialLayer Read(StoredLayer stored)
    {
        int degree = stored.Fields["degree"].Integer(1, Limits.Features);
        if (Count(stored.Inputs, degree) > Limits.Features)
            throw stored.Fields["degree"].Wrong($"low enough for {Limits.Features} observables");
        return new(stored.Inputs, degree, stored.Fields["basis"].Word<PolynomialBasis>());
    }

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var ones = y.Row(0);
        ones.Fill(1);

        // Row (variable · Degree + k) of the table is p[k + 1] of that variable.
        var table = scratch.Take(Inputs * Degree, x.Cols);
        for (int row = 0; row < table.Rows; row++)
        {
            var (variable, k) = Math.DivRem(row, Degree);
            var next = table.Row(row);
            var last = k < 1 ? ones : table.Row(row - 1);
            var beforeLast = k < 2 ? ones : table.Row(row - 2);
            Blas.Times<double>(next, x.Row(variable), last);
            Blas.Combine<double>(next, Recurrence[k].A, next, -Recurrence[k].B, beforeLast);
        }
        for (int i = 1; i < Terms.Length; i++)
        {
            var (parent, variable, power) = Terms[i];
            Blas.Times<double>(y.Row(i), y.Row(parent), table.Row((variable * Degree) + power - 1));
        }
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        file.Json.WriteString("basis", ModelFormat.Word(Basis));
        file.Json.WriteNumber("degree", Degree);
    }

    /// <summary>The table is [1, p₁(x), p₂(x), …], where each p takes the whole vector.</summary>
    public override Operation Operations(string name, Operation x)
    {
        List<Operation> powers = [];
        foreach (var (a, b) in Recurrence)
            powers.Add(new RecurrenceStep(a, b, x, powers.ElementAtOrDefault(^1), powers.ElementAtOrDefault(^2)));
        var table = new Concatenation(startsWithOne: true, [.. powers]);
        int[] parents = [.. Terms.Select(term => term.Parent)];
        int[] factors = [0, .. Terms.Skip(1).Select(term => 1 + ((term.Power - 1) * Inputs) + term.Variable)];
        return new ChainedProducts(name, table, parents, factors);
    }

    /// <summary>
    /// The three-term recurrences of √(2k + 1) · Pₖ and of Heₖ / √(k!), which are orthonormal under the uniform and
    /// the normal distribution.
    /// </summary>
    private static (double A, double B) Coefficients(PolynomialBasis basis, int k)
    {
        if (basis == PolynomialBasis.Monomial)
            return (1, 0);
        if (basis == PolynomialBasis.Hermite)
            return (1 / Math.Sqrt(k + 1), Math.Sqrt(k / (k + 1.0)));

        // Bonnet's recursion (k + 1) · Pₖ₊₁ = (2k + 1) · x · Pₖ − k · Pₖ₋₁, for the scaled polynomials.
        double previousScaleSquared = (2 * k) - 1;
        double scaleSquared = (2 * k) + 1;
        double nextScaleSquared = (2 * k) + 3;
        double a = Math.Sqrt(scaleSquared * nextScaleSquared) / (k + 1);
        double b = k == 0 ? 0 : k * Math.Sqrt(nextScaleSquared / previousScaleSquared) / (k + 1);
        return (a, b);
    }

    private static (int Parent, int Variable, int Power)[] ListTerms(int inputs, int degree)
    {
        List<(int Parent, int Variable, int Power)> terms = [(0, -1, 0)];
        List<int> degrees = [0];
        for (int total = 1; total <= degree; total++)
        {
            int ofLowerDegree = terms.Count;
            for (int parent = 0; parent < ofLowerDegree; parent++)
            {
                for (int variable = terms[parent].Variable + 1; variable < inputs; variable++)
                {
                    terms.Add((parent, variable, total - degrees[parent]));
                    degrees.Add(total);
                }
            }
        }
        return [.. terms];
    }
}
