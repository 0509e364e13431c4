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
        double rank = (values.Length + 1) * (1 - level) / 2;
        // NaN sorts first. The place counts from either end of the other values, from 0.
        double place = Math.Max(0, rank - 1) - unknown;
        if (place < 0)
            return new(double.NegativeInfinity, double.PositiveInfinity);

        var known = values[unknown..];
        int outer = (int)place;
        double fraction = place - outer;
        double lower = Between(known[outer], known[outer + 1], fraction);
        double upper = Between(known[^(outer + 1)], known[^(outer + 2)], fraction);
        return new(Math.Min(estimate, lower), Math.Max(estimate, upper));
    }

    private static double Between(double outer, double inner, double fraction)
    {
        double gap = inner - outer;
        return double.IsFinite(gap) ? outer + (fraction * gap) : outer;
    }
}
