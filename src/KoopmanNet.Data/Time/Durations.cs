namespace KoopmanNet.Data;

/// <summary>The units of time, by the names that programs write.</summary>
internal static class Durations
{
    public const double Hour = 3600;
    public const double Day = 86400;

    /// <summary>For messages.</summary>
    public const string Names = "ns, us, ms, s, min, h and d";

    /// <summary>Null for a name that is no unit of time.</summary>
    public static Unit? Find(ReadOnlySpan<char> name) =>
        name switch
        {
            "ps" => Fraction(1e12),
            "ns" or "nsec" or "nanoseconds" => Fraction(1e9),
            "us" or "µs" or "μs" or "usec" or "microseconds" => Fraction(1e6),
            "ms" or "msec" or "milliseconds" => Fraction(1e3),
            "s" or "sec" or "secs" or "second" or "seconds" or "Sec" or "Second" or "Seconds" => Multiple(1),
            "min" or "mins" or "minute" or "minutes" => Multiple(60),
            "h" or "hr" or "hrs" or "hour" or "hours" => Multiple(Hour),
            "d" or "day" or "days" => Multiple(Day),
            _ => null,
        };

    private static Unit Fraction(double perSecond) => new("s", Times: 1, Over: perSecond);

    private static Unit Multiple(double seconds) => new("s", Times: seconds, Over: 1);
}
