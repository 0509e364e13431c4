namespace KoopmanNet.Models;

/// <summary>
/// Entry 0 is 1, and each later entry i is entry Parents[i] times Table[Factors[i]]. The table starts with a 1, and
/// Parents and Factors with 0.
/// </summary>
internal sealed class ChainedProducts(string name, Operation table, int[] parents, int[] factors)
    : Operation(parents.Length, table)
{
    public string Name => name;

    public Operation Table => table;

    /// <summary>Each is less than its own index.</summary>
    public int[] Parents => parents;

    public int[] Factors => factors;

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf)
    {
        T[] entries = valueOf(table);
        T[] result = new T[Size];
        result[0] = T.One;
        for (int i = 1; i < Size; i++)
            result[i] = result[parents[i]] * entries[factors[i]];
        return result;
    }
}
