namespace KoopmanNet.Models;

/// <summary>Some consecutive entries of X.</summary>
internal sealed class Slice(Operation x, int first, int size) : Operation(size, x)
{
    public Operation X => x;

    public int First => first;

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf) => valueOf(x)[first..(first + Size)];
}
