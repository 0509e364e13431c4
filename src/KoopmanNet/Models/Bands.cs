using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>How far measurements lay from a model's forecasts of held-out data, at each lead time.</summary>
/// <param name="Level">The share of the measurements that a band is to hold.</param>
/// <param name="ReencodeEvery">That of the forecasts that were measured.</param>
/// <param name="LastSteps">The last step of each range of lead times, rising.</param>
/// <param name="GroupEnds">
/// Where each group of neighbouring channels with a common width ends. A field is one group.
/// </param>
/// <param name="HalfWidths">A row for each range, and a column for each group.</param>
internal sealed record Bands(double Level, int ReencodeEvery, int[] LastSteps, int[] GroupEnds, Mat<double> HalfWidths)
{
    // Coverage this far below the level is more than the chance of a few forecasts.
    private const double ShortOfLevel = 0.1;

    /// <summary>The share of some test data that lay within the bands, if that was measured.</summary>
    public double? Coverage { get; init; }

    /// <summary>Null unless the bands held clearly less of the test data than they should.</summary>
    public string? Shortfall =>
        Coverage < Level - ShortOfLevel
            ? $"The {100 * Level:G3}% bands are too narrow: "
                + $"they held only {100 * Coverage:F0}% of the test data, whose "
                + "errors are larger than those of the validation data. More varied validation data widens them."
            : null;

    /// <summary>The longest lead time that has a band.</summary>
    public int Reach => LastSteps[^1];

    /// <summary>The warning for a forecast that leaves the lead times that were measured.</summary>
    public string BeyondReach =>
        $"The held-out data gives bands for steps 1 to {Reach:N0} only. At other times they are unbounded.";

    /// <summary>The group that a channel is in.</summary>
    public int GroupOf(int channel) => FirstAtLeast(GroupEnds, channel + 1);

    /// <summary>Whether a band is known so many steps ahead.</summary>
    public bool Reaches(double steps) => steps >= 0 && steps <= Reach;

    /// <summary>It is infinite where no band is known. Between two steps, that of the later one holds.</summary>
    public double HalfWidth(double steps, int channel) =>
        Reaches(steps)
            ? HalfWidths[FirstAtLeast(LastSteps, (int)Math.Ceiling(steps)), GroupOf(channel)]
            : double.PositiveInfinity;

    /// <summary>The bands about some rows of a forecast, which are so many steps from its start.</summary>
    public (double[,] Lower, double[,] Upper) Around(double[,] rows, IReadOnlyList<double> steps)
    {
        var lower = (double[,])rows.Clone();
        var upper = (double[,])rows.Clone();
        for (int row = 0; row < steps.Count; row++)
        {
            for (int channel = 0; channel < rows.GetLength(1); channel++)
            {
                double halfWidth = HalfWidth(steps[row], channel);
                lower[row, channel] -= halfWidth;
                upper[row, channel] += halfWidth;
            }
        }
        return (lower, upper);
    }

    private static int FirstAtLeast(int[] rising, int value)
    {
        int found = Array.BinarySearch(rising, value);
        return found >= 0 ? found : ~found;
    }
}
