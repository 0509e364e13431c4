namespace KoopmanNet.Models;

/// <summary>The operands one after another, after a 1 if it starts with one.</summary>
internal sealed class Concatenation(bool startsWithOne, params Operation[] parts)
    : Operation((startsWithOne ? 1 : 0) + parts.Sum(part => part.Size), parts)
{
    public bool StartsWithOne => startsWithOne;

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf)
    {
        var entries = Operands.SelectMany(valueOf);
        return startsWithOne ? [T.One, .. entries] : [.. entries];
    }
}
