using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>(X + Before) · Factor + After, entry by entry.</summary>
internal sealed class Rescaling(string name, Operation x, double[] before, double[] factor, double[] after)
    : Operation(x.Size, x)
{
    public Operation X => x;

    /// <summary>Before, Factor and After, in that order.</summary>
    public override IEnumerable<(string Name, Mat<double> Values)> Constants =>
        [(name + ".before", Mat.Row(before)), (name + ".factor", Mat.Row(factor)), (name + ".after", Mat.Row(after))];

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf)
    {
        return [.. valueOf(x).Select(Rescale)];

        T Rescale(T value, int i)
        {
            T shifted = value + Number(before[i]);
            return (shifted * Number(factor[i])) + Number(after[i]);
        }

        static T Number(double value) => T.CreateTruncating(value);
    }
}
