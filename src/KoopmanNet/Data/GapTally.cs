namespace KoopmanNet.Data;

/// <summary>How the gaps between rows compare with the step.</summary>
/// <param name="Total">The number of gaps.</param>
/// <param name="Even">Those that were measured and count as one step.</param>
/// <param name="Skipped">Those that do not.</param>
/// <param name="Worst">How far an even gap is from the step, at most.</param>
/// <param name="Sum">How far they are from it in all, with their signs.</param>
/// <param name="FirstSkipped">The size and the place of the first gap that is not a step.</param>
internal record struct GapTally(long Total, long Even, long Skipped, double Worst, double Sum, string? FirstSkipped)
{
    // As shares of the step, the largest and the mean deviation of the even gaps that pass without a warning.
    private const double SilentWorst = 0.01;
    private const double SilentMean = 0.001;

    /// <summary>Counts the gap before a row.</summary>
    public void Add(double gap, double dt, double tolerance, Trajectory run, int row)
    {
        Total++;
        double deviation = gap - dt;
        if (Math.Abs(deviation) <= tolerance)
        {
            Even++;
            Worst = Math.Max(Worst, Math.Abs(deviation));
            Sum += deviation;
        }
        else
        {
            Skipped++;
            FirstSkipped ??= $"{gap:G6} before {run.Locate(row)}";
        }
    }

    public readonly GapTally Plus(GapTally later) =>
        new(
            Total + later.Total,
            Even + later.Even,
            Skipped + later.Skipped,
            Math.Max(Worst, later.Worst),
            Sum + later.Sum,
            FirstSkipped ?? later.FirstSkipped
        );

    /// <summary>
    /// What the user should know, given how many pairs of rows are a step apart. It refuses data with none.
    /// </summary>
    public readonly IReadOnlyList<string> Warnings(double dt, long pairs)
    {
        if (pairs == 0 && Skipped > 0)
            throw new KoopmanException(
                $"No two rows are dt = {dt:G6} apart: the first gap is {FirstSkipped}. "
                    + "Set dt to the data's spacing, or for irregular times use the optimized solver."
            )
            {
                Setting = "data.dt",
            };
        List<string> warnings = [];
        if (Skipped > 0)
            warnings.Add(
                $"{Skipped} of {Total} gaps between rows are not dt = {dt:G6} (the first is {FirstSkipped}). "
                    + $"Only the {pairs} pairs of rows that are dt apart are used. "
                    + "If the stamps jitter or rows were dropped, data.resample puts the rows on an even grid."
            );
        if (Worst > SilentWorst * dt || Math.Abs(Sum) > SilentMean * dt * Even)
            warnings.Add(
                $"Gaps between rows differ from dt = {dt:G6} by up to {100 * Worst / dt:G2}%. "
                    + "That is taken as rounding of the time stamps, and the rows as evenly spaced."
            );
        return warnings;
    }
}
