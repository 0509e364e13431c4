namespace KoopmanNet.Data;

/// <summary>Turns clock times with no date into seconds since the first midnight, and on through the next.</summary>
internal sealed class ClockAxis(string place, Notes notes)
{
    private const double Day = Durations.Day;
    private const double LateEvening = 21 * Durations.Hour;
    private const double EarlyMorning = 3 * Durations.Hour;

    private double last = double.NaN;
    private double lastGap = double.NaN;
    private int days;

    /// <summary>Takes the rows in order.</summary>
    public double Next(double clock)
    {
        double gap = clock - last;
        bool keepsItsStep = gap < 0 && gap + Day == lastGap;
        if (last < Day && (keepsItsStep || (last >= LateEvening && clock <= EarlyMorning)))
        {
            days++;
            gap += Day;
            NoteMidnight(place, notes);
        }
        else if (days > 0 && last <= EarlyMorning && clock >= LateEvening)
        {
            // A late row from before midnight.
            days--;
        }
        if (gap > 0)
            lastGap = gap;
        last = clock;
        return (days * Day) + clock;
    }

    private static void NoteMidnight(string place, Notes notes) =>
        notes.Count("midnight", count =>
            $"The clock in {place} goes back to the start of the day {Wording.Count(count, "time")}, "
            + "which is taken as passing midnight."
        );
}
