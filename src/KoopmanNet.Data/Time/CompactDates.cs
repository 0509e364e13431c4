using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Dates written as one number: 202401, 20240131, and so on down to 20240131134500.</summary>
internal static class CompactDates
{
    private const string FullFormat = "yyyyMMddHHmmss";

    /// <summary>Whether a column's first values are all such dates.</summary>
    public static bool Match(double[] sample) =>
        sample.Length > 1 && sample.All(value => Parse(value.ToString(CultureInfo.InvariantCulture)) is not null);

    public static Stamp? Parse(ReadOnlySpan<char> digits)
    {
        if (digits.Length is not (6 or 8 or 10 or 12 or 14))
            return null;
        var format = FullFormat.AsSpan(0, digits.Length);
        if (!DateTime.TryParseExact(digits, format, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
            return null;
        if (date.Year is < 1800 or > 2200)
            return null;
        int clockParts = digits.Length > 8 ? 3 : 0;
        return new(date.Year, date.Month, date.Day, OrderIsOpen: false, date.TimeOfDay.TotalSeconds, clockParts);
    }
}
