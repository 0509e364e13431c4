using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Weights · X + Bias + Addend.</summary>
internal sealed class MatrixProduct(string name, Mat<double> weights, Operation x, Operation? addend = null)
    : Operation(weights.Rows, x, addend)
{
    public string Name => name;

    public Mat<double> Weights => weights;

    public Operation X => x;

    public Operation? Addend => addend;

    public (string Name, double[] Values)? Bias { get; init; }

    public override IEnumerable<(string Name, Mat<double> Values)> Constants =>
        Bias is { } bias ? [(name, weights), (bias.Name, Mat.Row(bias.Values))] : [(name, weights)];

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf)
    {
        T[] factors = valueOf(x);
        T[]? addends = addend is null ? null : valueOf(addend);
        T[] result = new T[Size];
        for (int i = 0; i < Size; i++)
        {
            T sum = T.CreateTruncating(Bias?.Values[i] ?? 0);
            if (addends is not null)
                sum += addends[i];
            var row = weights.Row(i);
            for (int j = 0; j < row.Length; j++)
                sum += T.CreateTruncating(row[j]) * factors[j];
            result[i] = sum;
        }
        return result;
    }
}
