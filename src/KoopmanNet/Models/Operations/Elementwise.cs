using System.Numerics;

namespace KoopmanNet.Models;

/// <summary>The functions of one number that layers use.</summary>
internal enum ElementFunction
{
    Silu,
    Tanh,
    Relu,
    Exp,
    Cos,
    Square,
    Floor,
}

/// <summary>A function of each entry of X.</summary>
internal sealed class Elementwise(ElementFunction function, Operation x) : Operation(x.Size, x)
{
    public ElementFunction Function => function;

    public Operation X => x;

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf) => [.. valueOf(x).Select(Apply)];

    private T Apply<T>(T value)
        where T : IFloatingPointIeee754<T> =>
        function switch
        {
            ElementFunction.Silu => value / (T.One + T.Exp(-value)),
            ElementFunction.Tanh => T.Tanh(value),
            ElementFunction.Relu => T.Max(value, T.Zero),
            ElementFunction.Exp => T.Exp(value),
            ElementFunction.Cos => T.Cos(value),
            ElementFunction.Floor => T.Floor(value),
            _ => value * value,
        };
}
