using System.Text;

namespace KoopmanNet.Workflows.Report;

/// <summary>Makes any text safe to stand in HTML and in SVG.</summary>
internal static class Markup
{
    private const string ReplacementCharacter = "\uFFFD";

    /// <summary>
    /// For an element's text, or a quoted attribute. Characters that XML forbids, or that reverse what follows, are
    /// replaced.
    /// </summary>
    public static string Escape(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
            safe.Append(Escape(rune));
        return safe.ToString();
    }

    /// <summary>Text of no more than this length, which ends in an ellipsis if it was cut.</summary>
    public static string Shorten(string text, int maxLength)
    {
        if (text.Length <= maxLength)
            return text;
        int kept = maxLength - 1;
        bool splitsCharacter = char.IsLowSurrogate(text[kept]);
        return text[..(splitsCharacter ? kept - 1 : kept)] + "…";
    }

    private static string Escape(Rune rune) =>
        rune.Value switch
        {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\'' => "&#39;",
            '\n' or '\t' => rune.ToString(),
            _ when Rune.IsControl(rune) || SetsDirection(rune) || IsNonCharacter(rune) => ReplacementCharacter,
            _ => rune.ToString(),
        };

    private static bool SetsDirection(Rune rune) =>
        rune.Value is (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);

    private static bool IsNonCharacter(Rune rune) => rune.Value is 0xFFFE or 0xFFFF;
}
