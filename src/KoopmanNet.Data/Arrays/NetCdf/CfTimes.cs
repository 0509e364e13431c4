namespace KoopmanNet.Data;

/// <summary>
/// Writes a model's index as the CF conventions ask, so that other programs see dates where the data had them.
/// </summary>
internal static class CfTimes
{
    /// <summary>The array of some indexes, with their units.</summary>
    public static OutputArray WithUnits(OutputArray array, ColumnNames columns)
    {
        if (columns.TimeUnit is CalendarUnits.Month or CalendarUnits.BusinessDay && DateScale.Of(columns) is { } scale)
        {
            // CF has no such units, so each index becomes its day.
            int epoch = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;
            double Days(double index) => (scale.Day(index)?.DayNumber - epoch) ?? double.NaN;
            return array with
            {
                Pieces = array.Pieces.Select(piece => Array.ConvertAll(piece, Days)),
                Attributes = [("units", "days since 1970-01-01"), ("calendar", "proleptic_gregorian")],
            };
        }
        if (CfClock.Of(columns) is { } clock)
            return array with { Attributes = [("units", clock.Text.Units), ("calendar", clock.Text.Calendar)] };
        return array with { Attributes = [("units", columns.TimeUnit)] };
    }
}
