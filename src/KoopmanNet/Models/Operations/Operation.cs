using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// A vector, and how it follows from others. Every layer is made of a few kinds of these, and every export format
/// prints those kinds, so a new layer needs no work in any format.
/// </summary>
/// <param name="size">The length of the vector.</param>
/// <param name="operands">The vectors that it follows from.</param>
internal abstract class Operation(int size, params Operation?[] operands)
{
    public int Size { get; } = size;

    public Operation[] Operands { get; } = [.. operands.OfType<Operation>()];

    /// <summary>Marks a part of a network, which was trained in float32 and may run in it.</summary>
    public bool Float32Suffices { get; init; }

    /// <summary>The numbers that an export must hold, by the names that the model file gives them.</summary>
    public virtual IEnumerable<(string Name, Mat<double> Values)> Constants => [];

    /// <summary>Computes the vector in the arithmetic of <typeparamref name="T"/>. This defines the kind.</summary>
    public abstract T[] Evaluate<T>(Func<Operation, T[]> valueOf)
        where T : IFloatingPointIeee754<T>;
}

/// <summary>A vector that the caller gives.</summary>
internal sealed class Argument(string name, int size) : Operation(size)
{
    public string Name => name;

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf) => valueOf(this);
}
