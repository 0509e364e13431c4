namespace KoopmanNet;

/// <summary>A range that should hold a true value, at a model's <see cref="KoopmanModel.IntervalLevel"/>.</summary>
/// <param name="Lower">Its lower end.</param>
/// <param name="Upper">Its upper end.</param>
public readonly record struct Interval(double Lower, double Upper)
{
    /// <summary>
    /// The middle share of some values, which it sorts, widened if need be to hold the estimate. NaN counts as beyond
    /// both ends.
    /// </summary>
    internal static Interval Of(Span<double> values, double level, double estimate)
    {
        values.Sort();
        int unknown = values.Count(double.NaN);
        // Of n draws, the k-th lowest has a share k / (n + 1) of the distribution below it.
        double place = Math.Max(0, ((values.Length + 1) * (1 - level) / 2) - 1) - unknown;
        if (place < 0)
            return new(double.NegativeInfinity, double.PositiveInfinity);
        int at = (int)place;
        return new(
            Math.Min(estimate, Between(values[unknown + at], values[unknown + at + 1])),
            Math.Max(estimate, Between(values[^(at + 1)], values[^(at + 2)]))
        );

        double Between(double outer, double inner) =>
            double.IsFinite(inner - outer) ? outer + ((place - at) * (inner - outer)) : outer;
    }
}
