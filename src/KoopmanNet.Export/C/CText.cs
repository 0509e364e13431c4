using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace KoopmanNet.Export;

/// <summary>Makes identifiers and comments. A column's name comes from a file, and must never become code.</summary>
internal static partial class CText
{
    private const int LongestName = 40;
    private const int LongestQuote = 60;

    // Without *, ? and \ no text can end a comment, form a trigraph or join two lines.
    private const string SafeSigns = " !#$%&'()+,-./:;<=>@[]^_{|}~";

    /// <summary>Refuses a prefix that is not an identifier.</summary>
    public static string RequireName(string name)
    {
        if (name is [var first, ..] && char.IsAsciiLetter(first) && name.Length <= LongestName && name.All(IsWordPart))
            return name;
        throw new KoopmanException(
            $"The name '{name}' cannot stand in C. Give one that starts with a letter from A to Z, "
                + $"and has at most {LongestName} such letters, digits and underscores."
        );

        static bool IsWordPart(char c) => char.IsAsciiLetterOrDigit(c) || c == '_';
    }

    /// <summary>
    /// The ASCII letters and digits of a text, with _ for whatever lies between them. It may be empty.
    /// </summary>
    public static string Identifier(string text)
    {
        string words = NotLettersOrDigits().Replace(text, "_").Trim('_');
        return words[..Math.Min(words.Length, LongestName)];
    }

    /// <summary>A text in quotes for a comment, in ASCII. Any other character is given by its code.</summary>
    public static string Quoted(string text)
    {
        var safe = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (safe.Length >= LongestQuote)
                return $"\"{safe}...\"";
            bool isSafe = rune.IsAscii && (Rune.IsLetterOrDigit(rune) || SafeSigns.Contains((char)rune.Value));
            safe.Append(isSafe ? rune.ToString() : $"<U+{rune.Value:X4}>");
        }
        return $"\"{safe}\"";
    }

    /// <summary>The shortest literal that gives the number back exactly, once it is rounded to the precision.</summary>
    public static string Literal(double value, ExportPrecision precision)
    {
        bool isFloat = precision == ExportPrecision.Float32;
        if (isFloat && !float.IsFinite((float)value))
        {
            throw new KoopmanException(
                $"The model holds the number {value:0.0e0}, which is too large for float32. "
                    + "Export it with --precision float64."
            );
        }
        var culture = CultureInfo.InvariantCulture;
        string digits = (isFloat ? ((float)value).ToString(culture) : value.ToString(culture)).Replace('E', 'e');
        bool looksWhole = !digits.Contains('.') && !digits.Contains('e');
        return digits + (looksWhole ? ".0" : "") + (isFloat ? "f" : "");
    }

    /// <summary>A constant array, in lines of at most 120 columns.</summary>
    public static string Array(string type, string name, IReadOnlyCollection<string> literals)
    {
        var text = new StringBuilder($"static const {type} {name}[{literals.Count}] = {{\n");
        int perLine = 116 / (literals.Max(literal => literal.Length) + 2);
        foreach (string[] line in literals.Chunk(perLine))
            text.Append("    ").AppendJoin(", ", line).Append(",\n");
        return text.Append("};").ToString();
    }

    /// <summary>A function from its declaration and its statements.</summary>
    public static string Function(string declaration, IEnumerable<string> statements)
    {
        var lines = statements.Select(statement => statement == "" ? "\n" : $"    {statement}\n");
        return $"{declaration}\n{{\n{string.Concat(lines)}}}";
    }

    /// <summary>A file from its paragraphs. Its lines end alike on every system.</summary>
    public static string File(IEnumerable<string> paragraphs) =>
        string.Join("\n\n", paragraphs).ReplaceLineEndings("\n") + "\n";

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotLettersOrDigits();
}
