using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// The order and the spacing of snapshot files, from the one number in which their paths differ: a counter as in
/// flow_0012.csv, a time as in 0.25/U.csv, or a date as in sst_20240131.npy.
/// </summary>
internal sealed partial class FileNumbers
{
    // Times in names are rounded, so a gap may miss a whole number of steps by this share of one.
    private const double Tolerance = 0.2;

    private readonly double[]? numbers;

    private FileNumbers(IReadOnlyList<string> paths, double[]? numbers)
    {
        Paths = paths;
        this.numbers = numbers;
    }

    /// <summary>In the order of their numbers, or as they were given if they have none.</summary>
    public IReadOnlyList<string> Paths { get; }

    /// <summary>The usual gap, where the numbers have fractions and so are times rather than counters.</summary>
    public double? Step => numbers is { Length: > 1 } && !numbers.All(double.IsInteger) ? UsualGap : null;

    private double[] Gaps => [.. Statistics.Steps(numbers!)];

    private double UsualGap => Gaps.Order().ElementAt((numbers!.Length - 2) / 2);

    public static FileNumbers Of(IReadOnlyList<string> paths)
    {
        if (Differing(paths) is not { } texts)
            return new(paths, null);
        double[] numbers = Days(texts) ?? [.. texts.Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        string[] sorted = [.. paths];
        Array.Sort(numbers, sorted);
        return numbers.Distinct().Count() == numbers.Length ? new(sorted, numbers) : new(paths, null);
    }

    /// <summary>
    /// Null where the files are evenly spaced. Else times that leave a gap wherever files are missing.
    /// </summary>
    public TimeColumn? Times(ReadOptions options, Notes notes)
    {
        if (numbers is not { Length: > 2 })
            return null;
        double[] gaps = Gaps;
        double usual = UsualGap;
        int odd = Array.FindIndex(gaps, gap => Math.Abs((gap / usual) - 1) > Tolerance);
        if (odd < 0)
            return null;

        notes.Add(
            "file numbers",
            $"The numbers in the names of the files are not evenly spaced, first between {Paths[odd]} and "
                + $"{Paths[odd + 1]}. Their usual gap is taken as one step, and no snapshots are paired across another."
        );
        double step = (options.Dt ?? 1) / options.Every;
        double[] times = new double[numbers.Length];
        double steps = 0;
        foreach (var (index, gap) in gaps.Index())
        {
            double whole = Math.Round(gap / usual);
            steps += whole >= 1 && Math.Abs((gap / usual) - whole) <= Tolerance ? whole : gap / usual;
            times[index + 1] = steps * step;
        }
        return new(options.Time ?? "t", times);
    }

    /// <summary>The number of each path, if that is all in which they differ.</summary>
    private static string[]? Differing(IReadOnlyList<string> paths)
    {
        // Numbers are at the odd places, between the rest of the text.
        string[][] pieces = [.. paths.Select(path => Number().Split(path))];
        if (pieces.Any(path => path.Length != pieces[0].Length))
            return null;
        var places = Enumerable.Range(0, pieces[0].Length);
        int[] differing = [.. places.Where(place => pieces.Any(path => path[place] != pieces[0][place]))];
        return differing is [var only] && only % 2 == 1 ? [.. pieces.Select(path => path[only])] : null;
    }

    /// <summary>The numbers as days, if all are dates of recent centuries, with or without an hour.</summary>
    private static double[]? Days(string[] texts)
    {
        string[] formats = ["yyyyMMdd", "yyyyMMddHH", "yyyyMMddHHmm"];
        double[] days = new double[texts.Length];
        foreach (var (index, text) in texts.Index())
        {
            var culture = CultureInfo.InvariantCulture;
            if (!DateTime.TryParseExact(text, formats, culture, DateTimeStyles.None, out var date) || date.Year < 1800)
                return null;
            days[index] = (date - DateTime.UnixEpoch).TotalDays;
        }
        return days;
    }

    [GeneratedRegex(@"([0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?)")]
    private static partial Regex Number();
}
