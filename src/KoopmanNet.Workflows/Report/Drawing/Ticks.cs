using System.Globalization;

namespace KoopmanNet.Workflows.Report;

/// <summary>A tick: its position from 0 to 1, and its label, which may end in a raised exponent.</summary>
internal readonly record struct Tick(double Position, string Text, string Exponent = "")
{
    public int Letters => Text.Length + Exponent.Length;
}

/// <summary>Chooses round values along an axis, and writes their labels.</summary>
internal static class Ticks
{
    private const int MaxIntervals = 8;
    private const int MinIntervals = 2;
    private const int MaxNameLength = 14;
    private const double Rounding = 1e-9;

    /// <summary>As many ticks as have room.</summary>
    /// <param name="scale">The axis.</param>
    /// <param name="pixels">Its length.</param>
    /// <param name="spacing">The pixels that a label of so many letters needs.</param>
    public static Tick[] For(AxisScale scale, int pixels, Func<int, double> spacing)
    {
        for (int intervals = MaxIntervals; intervals > MinIntervals; intervals--)
        {
            var ticks = Within(scale, intervals);
            if (ticks.Zip(ticks.Skip(1), HaveRoom).All(hasRoom => hasRoom))
                return AtLeastTwo(ticks);
        }
        return AtLeastTwo(Within(scale, MinIntervals));

        // A single number shows no scale, so a short axis gets the outermost of its finer ticks.
        Tick[] AtLeastTwo(Tick[] ticks) =>
            ticks.Length < 2 && Within(scale, MaxIntervals) is [var first, .., var last] ? [first, last] : ticks;

        bool HaveRoom(Tick tick, Tick next) => (next.Position - tick.Position) * pixels >= spacing(next.Letters);
    }

    /// <summary>The ticks that cut an axis into about so many intervals, or fewer.</summary>
    private static Tick[] Within(AxisScale scale, int intervals)
    {
        var ticks = scale.Axis switch
        {
            { Categories: { } names } => Named(scale, names, 2 * intervals),
            { IsLog: true } => Logarithmic(scale, intervals),
            { Dates: { } dates } when DateTicks.Within(scale, dates, intervals) is { } dated => dated,
            _ => Linear(scale, scale.Low, scale.High, intervals),
        };
        return [.. ticks.Where(tick => tick.Position is >= -Rounding and <= 1 + Rounding)];
    }

    private static IEnumerable<Tick> Named(AxisScale scale, IReadOnlyList<string> names, int intervals)
    {
        int stride = (int)RoundUp(Math.Max(1, (double)names.Count / intervals));
        for (int i = 0; i < names.Count; i += stride)
            yield return new Tick(scale.Position(i), Markup.Shorten(names[i], MaxNameLength));
    }

    private static IEnumerable<Tick> Logarithmic(AxisScale scale, int intervals)
    {
        double decades = scale.High - scale.Low;
        if (decades < 0.8)
            return Linear(scale, Math.Pow(10, scale.Low), Math.Pow(10, scale.High), intervals);

        int stride = (int)Math.Ceiling(decades / intervals);
        List<Tick> ticks = [];
        for (int power = (int)Math.Floor(scale.Low); power <= Math.Ceiling(scale.High); power++)
        {
            bool isFraction = power < 0;
            if (power % stride != 0 || (isFraction && scale.Axis.IsWhole))
                continue;
            foreach (int digit in LeadingDigits(decades, intervals))
                ticks.Add(PowerTick(scale, digit, power));
        }
        return ticks;
    }

    /// <summary>The multiples of each power of ten that get a tick.</summary>
    private static int[] LeadingDigits(double decades, int intervals)
    {
        if (3 * decades <= intervals + 1)
            return [1, 2, 5];
        return decades < 2 ? [1, 3] : [1];
    }

    private static Tick PowerTick(AxisScale scale, int digit, int power)
    {
        double value = digit * Math.Pow(10, power);
        bool isShortInFull = scale.Axis.IsWhole || (scale.Low > -3 && scale.High < 4);
        if (isShortInFull)
            return new Tick(scale.Position(value), Format(value, "0.###"));
        return new Tick(scale.Position(value), digit == 1 ? "10" : $"{digit}×10", Format(power, "0"));
    }

    private static IEnumerable<Tick> Linear(AxisScale scale, double from, double to, int intervals)
    {
        double leastStep = Math.Max((to - from) / intervals, scale.Axis.IsWhole ? 1 : 0);
        double step = RoundUp(leastStep);
        string format = NumberFormat(step, magnitude: Math.Max(Math.Abs(from), Math.Abs(to)));
        double firstMultiple = Math.Ceiling((from / step) - Rounding);
        for (int i = 0; i < intervals + 2; i++)
        {
            double value = (firstMultiple + i) * step;
            yield return new Tick(scale.Position(value), value == 0 ? "0" : Format(value, format));
        }
    }

    /// <summary>A format with just the digits that tell ticks a step apart, at values of this magnitude.</summary>
    private static string NumberFormat(double step, double magnitude)
    {
        int stepExponent = (int)Math.Floor(Math.Log10(step) + Rounding);
        int mantissaDecimals = (int)Math.Floor(Math.Log10(magnitude)) - stepExponent;
        bool isModerate = magnitude is >= 1e-3 and < 1e6;
        // Such as a time stamp, of which an exponent would save no digits.
        bool isLongEitherWay = mantissaDecimals > 4 && magnitude is >= 1 and < 1e15;
        if (isModerate || isLongEitherWay)
            return $"F{Math.Max(0, -stepExponent)}";
        return $"0.{new string('#', Math.Clamp(mantissaDecimals, 1, 14))}e0";
    }

    /// <summary>To 1, 2 or 5 times a power of ten.</summary>
    private static double RoundUp(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        foreach (int multiple in (int[])[1, 2, 5])
        {
            if (value <= multiple * decade)
                return multiple * decade;
        }
        return 10 * decade;
    }

    /// <summary>With a true minus sign.</summary>
    private static string Format(double value, string format) =>
        value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
}
