using System.Text;

namespace KoopmanNet.Workflows.Report;

/// <summary>Makes any text safe to stand in HTML and in SVG.</summary>
internal static class Markup
{
    /// <summary>For an element's text, or a quoted attribute. Characters that XML forbids, or that reverse what follows, are replaced.</summary>
    public static string Escape(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            safe.Append(
                rune.Value switch
                {
                    '&' => "&amp;",
                    '<' => "&lt;",
                    '>' => "&gt;",
                    '"' => "&quot;",
                    '\'' => "&#39;",
                    '\n' or '\t' => rune.ToString(),
                    < 0x20
                    or (>= 0x7F and < 0xA0)
                    or (>= 0x202A and <= 0x202E)
                    or (>= 0x2066 and <= 0x2069)
                    or 0xFFFE
                    or 0xFFFF => "\uFFFD",
                    _ => rune.ToString(),
                }
            );
        }
        return safe.ToString();
    }

    public static string Shorten(string text, int most) =>
        text.Length <= most ? text : text[..(most - (char.IsLowSurrogate(text[most - 1]) ? 2 : 1))] + "…";
}
