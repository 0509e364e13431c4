namespace KoopmanNet.Workflows.Report;

/// <summary>
/// An axis fitted to its data. It maps values to positions, from 0 at one end to 1 at the other, so nothing that is
/// drawn can overflow.
/// </summary>
internal sealed class AxisScale
{
    private const double LargestValue = 1e300;
    private const double SmallestValue = 1 / LargestValue;

    // A point that is off the chart is kept within this many lengths of the axis.
    private const double FurthestPosition = 20;

    public AxisScale(Axis axis, IEnumerable<double> values, double margin = 0.05)
    {
        Axis = axis;
        var fixedRange = axis.Categories is { } names ? (-0.5, names.Count - 0.5) : axis.Range;
        IEnumerable<double> spanned = fixedRange is var (from, to) ? [from, to] : values;
        double[] coordinates = [.. spanned.Select(Coordinate).Where(double.IsFinite).DefaultIfEmpty(0)];
        double least = coordinates.Min();
        double greatest = coordinates.Max();
        double padding = Padding(least, greatest, fixedRange is null ? margin : 0);
        Low = least - padding;
        High = greatest + padding;
    }

    public Axis Axis { get; }

    /// <summary>The value at position 0, or its logarithm to base 10 on a log axis.</summary>
    public double Low { get; }

    /// <summary>Likewise at position 1.</summary>
    public double High { get; }

    /// <summary>The position of a value, or NaN if it has none.</summary>
    public double Position(double value)
    {
        double position = (Coordinate(value) - Low) / (High - Low);
        return Math.Clamp(position, -FurthestPosition, FurthestPosition);
    }

    /// <summary>The position on a colour bar, where a value beyond an end has that end's colour.</summary>
    public double ClampedPosition(double value) => Math.Clamp(Position(value), 0, 1);

    private double Padding(double least, double greatest, double margin)
    {
        double magnitude = Math.Max(Math.Abs(least), Math.Abs(greatest));
        bool isOneValue = greatest - least <= Math.Max(1e-12 * magnitude, SmallestValue);
        if (!isOneValue)
            return margin * (greatest - least);
        return Axis.IsLog || Axis.IsWhole || magnitude < SmallestValue ? 1 : magnitude / 10;
    }

    private double Coordinate(double value)
    {
        if (!double.IsFinite(value))
            return double.NaN;
        if (Axis.IsLog)
            return value > 0 ? Math.Log10(value) : double.NaN;
        return Math.Clamp(value, -LargestValue, LargestValue);
    }
}
