using System.Globalization;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>The numbers from one to another, both included, that a sweep draws from.</summary>
/// <param name="Min">The least.</param>
/// <param name="Max">The greatest.</param>
/// <param name="IsLog">Whether the draws are even in the logarithm.</param>
/// <param name="IsWhole">Whether the key takes only whole numbers.</param>
/// <param name="Source">The range as it was written.</param>
internal sealed record ParameterRange(double Min, double Max, bool IsLog, bool IsWhole, MapNode Source)
{
    private static readonly Type[] WholeTypes = [typeof(int), typeof(int?), typeof(Rank), typeof(IReadOnlyList<int>)];

    public static ParameterRange Read(MapNode node, string key, Setting? setting)
    {
        bool hasOtherKeys = node.Entries.Any(entry => ConfigNode.Fold(entry.Key) is not ("min" or "max" or "log"));
        if (hasOtherKeys || Bound("min") is not { } min || Bound("max") is not { } max)
        {
            throw node.Error(
                $"{key} must have a list of values such as [4, 8], "
                    + "or a range such as {min: 1e-4, max: 1e-2, log: true}."
            );
        }
        bool isLog = node.Find("log") is { } flag && (bool)ValueFormat.Of(typeof(bool)).Read(flag, "log", null)!;
        bool isWhole = setting is not null && WholeTypes.Contains(setting.Property.PropertyType);
        if (min > max)
            throw node.Error($"the range of {key} has its min above its max. Swap them.");
        if (isLog && min <= 0)
            throw node.Error($"the range of {key} is logarithmic, so its min must be above 0.");
        if (isWhole && !(double.IsInteger(min) && double.IsInteger(max)))
            throw node.Error($"{key} takes whole numbers, so the min and the max of its range must be whole.");
        return new(min, max, isLog, isWhole, node);

        double? Bound(string name) => node.Find(name) is { } bound ? ValueFormat.ToNumber(bound) : null;
    }

    /// <summary>The number at a share of the way, in few enough digits to read.</summary>
    public double At(double share)
    {
        // Rounding down would never reach the greatest whole number otherwise.
        double end = IsWhole ? Max + 1 : Max;
        double value = IsLog
            ? Math.Exp(double.Lerp(Math.Log(Min), Math.Log(end), share))
            : double.Lerp(Min, end, share);
        return Math.Clamp(IsWhole ? Math.Floor(value) : Shortened(value), Min, Max);
    }

    private double Shortened(double value)
    {
        bool isNarrow = Max - Min < 0.1 * Math.Abs(Max);
        string digits = value.ToString(isNarrow ? "G8" : "G4", CultureInfo.InvariantCulture);
        return double.Parse(digits, CultureInfo.InvariantCulture);
    }
}
