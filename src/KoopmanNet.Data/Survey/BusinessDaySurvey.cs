namespace KoopmanNet.Data;

/// <summary>Sees whether daily dates leave out every weekend.</summary>
internal static class BusinessDaySurvey
{
    private const int FewestWeekends = 2;

    public static void Choose(Trajectories data, Guesses guesses)
    {
        bool isOpen = !guesses.CalendarIsGiven && guesses.Options is { Dt: null, Resample: null, TimeUnit: null };
        if (!isOpen || data.Columns is not { TimeUnit: "s", TimeOrigin: { } origin } || origin.EndsWith('Z'))
            return;
        var scale = DateScale.Of(data.Columns)!;
        if (data.Any(run => run.T!.Any(time => scale.Day(time) is not { } day || CalendarUnits.IsWeekend(day))))
            return;
        // Rounding passes over the hour that summer time adds or takes.
        double[] days = [.. data.SelectMany(run => Statistics.Steps(run.T!)).Select(gap => gap / Durations.Day)];
        bool isDaily = days.All(gap => gap > 0.9) && Math.Round(Statistics.Median(days)) == 1;
        if (!isDaily || days.Count(gap => Math.Round(gap) == 3) < FewestWeekends)
            return;
        guesses.Make(
            guesses.Options with
            {
                Calendar = CalendarKind.BusinessDays,
            },
            "No date is on a weekend, so a Monday is taken as one step after a Friday. "
                + "If the system went on over the weekends, set data.calendar to dates."
        );
    }
}
