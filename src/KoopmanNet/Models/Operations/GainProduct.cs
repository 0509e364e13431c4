using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>Addend + M · (U − Centre), where Entries holds the matrix M column after column.</summary>
internal sealed class GainProduct(Operation entries, Operation u, double[] centre, Operation addend)
    : Operation(addend.Size, entries, u, addend)
{
    public Operation Entries => entries;

    public Operation U => u;

    public Operation Addend => addend;

    /// <summary>The centre.</summary>
    public override IEnumerable<(string Name, Mat<double> Values)> Constants => [("input_centre", Mat.Row(centre))];

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf)
    {
        T[] gains = valueOf(entries);
        T[] inputs = valueOf(u);
        T[] result = [.. valueOf(addend)];
        for (int j = 0; j < inputs.Length; j++)
        {
            T deviation = inputs[j] - T.CreateTruncating(centre[j]);
            for (int i = 0; i < Size; i++)
                result[i] += gains[(j * Size) + i] * deviation;
        }
        return result;
    }
}
