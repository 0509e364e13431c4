using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>A unit, as a multiple of its base unit. Dividing by 1000 rounds better than multiplying by 0.001.</summary>
internal readonly record struct Unit(string Base, double Times, double Over)
{
    private static readonly string[] TakePrefixes = "V A W VA Wh Ah Hz Pa bar N Nm J m g T F Ω ohm Ohm L l".Split(' ');

    private static readonly string[] Others =
        "% %RH ° °C °F C K degC degF deg rad rad/s m/s m/s² m/s^2 km/h rpm RPM psi ppm ppb dB dBm lx lux".Split(' ');

    /// <summary>Null for a name that is not a known unit.</summary>
    public static Unit? Find(ReadOnlySpan<char> name)
    {
        if (Durations.Find(name) is { } duration)
            return duration;
        if ((Among(TakePrefixes, name) ?? Among(Others, name)) is { } plain)
            return new(plain, 1, 1);
        if (name.Length < 2 || Among(TakePrefixes, name[1..]) is not { } unit)
            return null;
        return name[0] switch
        {
            'p' => new(unit, 1, 1e12),
            'n' => new(unit, 1, 1e9),
            'u' or 'µ' or 'μ' => new(unit, 1, 1e6),
            'm' => new(unit, 1, 1e3),
            'c' => new(unit, 1, 1e2),
            'h' => new(unit, 1e2, 1),
            'k' => new(unit, 1e3, 1),
            'M' => new(unit, 1e6, 1),
            'G' => new(unit, 1e9, 1),
            _ => null,
        };
    }

    /// <summary>
    /// The unit of a cell such as "0.01 sec" or "900mV", and the number before it. Null for any other.
    /// </summary>
    public static Unit? After(ReadOnlySpan<char> cell, out ReadOnlySpan<char> number)
    {
        // A unit may end in a digit, so the number ends at the first space if there is one.
        int end = cell.IndexOf(' ');
        if (end < 0)
            end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        number = cell[..end];
        return Find(cell[end..].Trim()) is { } unit && NumberText.IsNumber(number) ? unit : null;
    }

    public double ToBase(double value) => value * Times / Over;

    /// <summary>To 15 digits, which leaves out the rounding of the way there and back.</summary>
    public double FromBase(double value)
    {
        string digits = (value * Over / Times).ToString("G15", CultureInfo.InvariantCulture);
        return double.Parse(digits, CultureInfo.InvariantCulture);
    }

    private static string? Among(string[] units, ReadOnlySpan<char> name)
    {
        foreach (string unit in units)
        {
            if (name.SequenceEqual(unit))
                return unit;
        }
        return null;
    }
}
