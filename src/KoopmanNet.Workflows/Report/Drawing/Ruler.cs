using System.Globalization;

namespace KoopmanNet.Workflows.Report;

/// <summary>A tick: its place from 0 to 1, and its label, which may end in a raised exponent.</summary>
internal readonly record struct Tick(double Place, string Text, string Exponent = "");

/// <summary>An axis fitted to its data. It maps values to places from 0 to 1, so nothing that is drawn can overflow.</summary>
internal sealed class Ruler
{
    private const double Largest = 1e300,
        Beyond = 20;

    private readonly Axis axis;
    private readonly double low,
        high;

    public Ruler(Axis axis, IEnumerable<double> values, double margin = 0.05)
    {
        this.axis = axis;
        var range = axis.Categories is { } names ? (-0.5, names.Count - 0.5) : axis.Range;
        double[] known =
        [
            .. (range is var (from, to) ? [from, to] : values).Select(Warp).Where(double.IsFinite).DefaultIfEmpty(0),
        ];
        (low, high) = (known.Min(), known.Max());
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        bool isPoint = high - low <= Math.Max(1e-12 * size, 1 / Largest);
        double extra =
            isPoint ? (axis.IsLog || axis.IsWhole || size < 1 / Largest ? 1 : size / 10)
            : range is null ? margin * (high - low)
            : 0;
        (low, high) = (low - extra, high + extra);
    }

    /// <summary>The place of a value, or NaN if it has none.</summary>
    public double Place(double value) => Math.Clamp((Warp(value) - low) / (high - low), -Beyond, Beyond);

    /// <summary>Round values, no closer than <paramref name="gap"/> gives for a label's length, along <paramref name="pixels"/>.</summary>
    public Tick[] Ticks(int pixels, Func<int, double> gap)
    {
        for (int most = 8; ; most--)
        {
            Tick[] ticks =
            [
                .. (
                    axis.Categories is { } names ? Named(names, most * 2)
                    : axis.IsLog ? Logarithmic(most)
                    : Linear(low, high, most)
                ).Where(tick => tick.Place is >= -1e-9 and <= 1 + 1e-9),
            ];
            if (
                most == 2
                || ticks
                    .Zip(ticks.Skip(1))
                    .All(pair =>
                        (pair.Second.Place - pair.First.Place) * pixels
                        >= gap(pair.Second.Text.Length + pair.Second.Exponent.Length)
                    )
            )
                return ticks;
        }
    }

    private static string Signed(string number) => number.Replace('-', '−');

    /// <summary>To 1, 2 or 5 times a power of ten.</summary>
    private static double RoundUp(double least)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return decade
            * (
                least <= decade ? 1
                : least <= 2 * decade ? 2
                : least <= 5 * decade ? 5
                : 10
            );
    }

    private double Warp(double value) =>
        !double.IsFinite(value) ? double.NaN
        : !axis.IsLog ? Math.Clamp(value, -Largest, Largest)
        : value > 0 ? Math.Log10(value)
        : double.NaN;

    private IEnumerable<Tick> Named(IReadOnlyList<string> names, int most) =>
        names
            .Select((name, i) => new Tick(Place(i), Markup.Shorten(name, 14)))
            .Where((_, i) => i % RoundUp(Math.Max(1, (double)names.Count / most)) == 0);

    private IEnumerable<Tick> Logarithmic(int most)
    {
        if (high - low < 0.8)
            return Linear(Math.Pow(10, low), Math.Pow(10, high), most);
        int stride = (int)Math.Ceiling((high - low) / most),
            first = (int)Math.Floor(low);
        int[] digits =
            (high - low) * 3 <= most + 1 ? [1, 2, 5]
            : high - low < 2 ? [1, 3]
            : [1];
        bool plain = axis.IsWhole || (low > -3 && high < 4);
        return from power in Enumerable.Range(first, (int)Math.Ceiling(high) - first + 1)
            where power % stride == 0
            from digit in digits
            let value = digit * Math.Pow(10, power)
            where value >= 1 || !axis.IsWhole
            select plain
                ? new Tick(Place(value), value.ToString("0.###", CultureInfo.InvariantCulture))
                : new Tick(
                    Place(value),
                    digit == 1 ? "10" : $"{digit}×10",
                    Signed(power.ToString(CultureInfo.InvariantCulture))
                );
    }

    private IEnumerable<Tick> Linear(double from, double to, int most)
    {
        double step = RoundUp(Math.Max((to - from) / most, axis.IsWhole ? 1 : 0)),
            size = Math.Max(Math.Abs(from), Math.Abs(to));
        int last = (int)Math.Floor(Math.Log10(step) + 1e-9),
            digits = (int)Math.Floor(Math.Log10(size)) - last;
        string format =
            size is >= 1e-3 and < 1e6 || digits > 4 && size is >= 1 and < 1e15
                ? $"F{Math.Max(0, -last)}"
                : $"0.{new string('#', Math.Clamp(digits, 1, 14))}e0";
        return Enumerable
            .Range(0, most + 2)
            .Select(i => (Math.Ceiling((from / step) - 1e-9) + i) * step)
            .Select(value => new Tick(
                Place(value),
                value == 0 ? "0" : Signed(value.ToString(format, CultureInfo.InvariantCulture))
            ));
    }
}
