namespace KoopmanNet.Workflows.Report;

/// <summary>The colours of Okabe and Ito, which colour-blind readers can tell apart, and some greys.</summary>
internal static class Palette
{
    public const string Blue = "#0072B2";
    public const string Vermilion = "#D55E00";
    public const string Green = "#009E73";
    public const string Orange = "#E69F00";
    public const string Purple = "#CC79A7";
    public const string Sky = "#56B4E9";

    public const string Black = "#1A1A1A";
    public const string Grey = "#8C8C8C";
    public const string LightGrey = "#B4B9C0";

    private static readonly string[] Cycle = [Blue, Vermilion, Green, Orange, Purple, Sky];

    /// <summary>The colours in turn, starting again after the last.</summary>
    public static string At(int index) => Cycle[index % Cycle.Length];
}
