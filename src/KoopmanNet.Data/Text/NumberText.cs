using System.Globalization;
using System.Text.RegularExpressions;
using csFastFloat;

namespace KoopmanNet.Data;

/// <summary>Numbers as they are written with a decimal point or a decimal comma.</summary>
internal static partial class NumberText
{
    private const int Longest = 400;
    private const string GroupMarks = "., \u00A0\u202F\u2009'’";

    /// <summary>The common case: no thousands separators, and an E for the exponent.</summary>
    public static bool TryPlain(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        return text is [.., >= '0' and <= '9']
            && FastDoubleParser.TryParseDouble(text, out int used, out value, NumberStyles.Float, mark)
            && used == text.Length;
    }

    /// <summary>
    /// Also takes Fortran's exponents, a typeset minus, thousands separators and infinities. A missing value is not a
    /// number.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        if (TryPlain(text, mark, out value))
            return true;
        if (text.IsEmpty || text.Length > Longest)
            return false;
        if (!text.ContainsAnyInRange('0', '9'))
        {
            value = double.PositiveInfinity;
            return Infinity().IsMatch(text);
        }
        if (text[^1] == ',')
            return false;
        Span<char> plain = stackalloc char[text.Length + 1];
        int length = ToPlain(text, mark, plain);
        const NumberStyles Style =
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return double.TryParse(plain[..length], Style, CultureInfo.InvariantCulture, out value);
    }

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    public static bool IsMissing(ReadOnlySpan<char> text) => text.IsEmpty || Missing().IsMatch(text);

    /// <summary>
    /// The decimal mark that most of some cells prove, or null where none does: 1,234 proves nothing.
    /// </summary>
    public static char? ProvenMark(IEnumerable<string> cells)
    {
        string[] marked = [.. cells.Where(cell => cell.AsSpan().ContainsAny('.', ',')).Take(10_000)];
        int readWithPoint = marked.Count(cell => TryParse(cell, '.', out _));
        int readWithComma = marked.Count(cell => TryParse(cell, ',', out _));
        return (readWithPoint - readWithComma) switch
        {
            > 0 => '.',
            < 0 => ',',
            _ => null,
        };
    }

    /// <summary>Rewrites a number as .NET reads it, and returns its length.</summary>
    private static int ToPlain(ReadOnlySpan<char> text, char mark, Span<char> plain)
    {
        bool isGrouped = (mark == '.' ? GroupedWithPoint() : GroupedWithComma()).IsMatch(text);
        bool lacksExponentLetter = FortranExponent().IsMatch(text);
        int length = 0;
        foreach (char c in text.TrimStart('\''))
        {
            bool partsThousands = isGrouped && c != mark && GroupMarks.Contains(c);
            // Some loggers keep the sign in a column of its own.
            bool followsSign = c == ' ' && length == 1 && plain[0] is '+' or '-';
            if (partsThousands || followsSign)
                continue;
            if (lacksExponentLetter && length > 0 && c is '+' or '-')
                plain[length++] = 'e';
            plain[length++] = c switch
            {
                _ when c == mark => '.',
                'd' or 'D' => 'e',
                '\u2212' or '\u2013' => '-',
                // A point that is not the decimal mark must make the parser fail.
                '.' => '?',
                _ => c,
            };
        }
        return length;
    }

    [GeneratedRegex(
        @"^([+-]?nan|n/?a|#n/a|<na>|nat|null|none|missing|--?|\?|[+-]?1\.#(ind|qnan)0*|-?nan\(ind\))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Missing();

    [GeneratedRegex("^[+-]?(inf|infinity|∞)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Infinity();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}([, \u00A0\u202F\u2009'’][0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex GroupedWithPoint();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}([. \u00A0\u202F\u2009'’][0-9]{3})+(,[0-9]+)?$")]
    private static partial Regex GroupedWithComma();

    /// <summary>Fortran drops the letter from an exponent of three digits: 0.1234-105.</summary>
    [GeneratedRegex(@"^[-+]?[0-9]?\.[0-9]+[-+][1-3][0-9]{2}$")]
    private static partial Regex FortranExponent();
}
