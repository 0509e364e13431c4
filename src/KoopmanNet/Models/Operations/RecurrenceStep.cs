namespace KoopmanNet.Models;

/// <summary>
/// A · X · Last − B · BeforeLast, entry by entry: the next of a family of polynomials. A null operand stands for 1.
/// </summary>
internal sealed class RecurrenceStep(double a, double b, Operation x, Operation? last, Operation? beforeLast)
    : Operation(x.Size, x, last, b == 0 ? null : beforeLast)
{
    public double A => a;

    public double B => b;

    public Operation X => x;

    public Operation? Last => last;

    public Operation? BeforeLast => b == 0 ? null : beforeLast;

    public override T[] Evaluate<T>(Func<Operation, T[]> valueOf)
    {
        T[] values = valueOf(x);
        T[] lasts = OrOnes(Last);
        T[] earlier = OrOnes(BeforeLast);
        T first = T.CreateTruncating(a);
        T second = T.CreateTruncating(b);
        return [.. values.Select((value, i) => (first * value * lasts[i]) - (second * earlier[i]))];

        T[] OrOnes(Operation? operand) => operand is null ? [.. Enumerable.Repeat(T.One, Size)] : valueOf(operand);
    }
}
