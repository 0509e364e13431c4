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

    public static string List(IEnumerable<string> items, int most = 12)
    {
        var all = items.ToList();
        return string.Join(", ", all.Take(most)) + (all.Count > most ? $" and {all.Count - most} more" : "");
    }

    public static string Names(IEnumerable<string> names) => List(names.Select(name => Quote(name)));
}
