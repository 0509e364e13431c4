namespace KoopmanNet.Data;

/// <summary>Pieces of messages, kept short whatever the file holds.</summary>
internal static class Wording
{
    public static string Count(long count, string one, string? many = null) =>
        $"{count} {(count == 1 ? one : many ?? one + "s")}";

    public static string Is(long count) => count == 1 ? "is" : "are";

    /// <summary>The start of a text in quotes, without the control characters that a terminal would obey.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        const int Longest = 60;
        char[] start = text[..Math.Min(text.Length, Longest)].ToArray();
        string printable = string.Concat(start.Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > Longest ? $"'{printable}...'" : $"'{printable}'";
    }

    /// <summary>A name without the control characters that a terminal would obey. Tabs become spaces.</summary>
    public static string Printable(string name) =>
        name.Any(char.IsControl) ? string.Concat(name.Replace('\t', ' ').Where(c => !char.IsControl(c))) : name;

    public static string List(IEnumerable<string> items, int most = 12)
    {
        var all = items.ToList();
        return Printable(string.Join(", ", all.Take(most))) + (all.Count > most ? $" and {all.Count - most} more" : "");
    }

    public static string Names(IEnumerable<string> names) => List(names.Select(name => Quote(name)));
}
