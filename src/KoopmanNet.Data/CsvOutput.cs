using System.Buffers;
using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Writes CSV a cell at a time, the same in every culture.</summary>
internal sealed class CsvOutput(TextWriter writer)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t|\"\r\n#%");
    private bool inRow;

    /// <summary>
    /// Writes a name. One that a spreadsheet would run as a formula gets an apostrophe, which our readers take off.
    /// </summary>
    public CsvOutput Text(string? text)
    {
        text ??= "";
        if (LooksLikeFormula(text))
            text = "'" + text;
        Separate();
        bool needsQuotes = text.AsSpan().ContainsAny(NeedQuotes) || text.StartsWith("//", StringComparison.Ordinal);
        writer.Write(needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
        return this;
    }

    /// <summary>Writes the fewest digits that read back as the same number.</summary>
    public CsvOutput Number(double value)
    {
        Span<char> digits = stackalloc char[32];
        value.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
        Separate();
        writer.Write(digits[..length]);
        return this;
    }

    public void EndRow()
    {
        writer.Write('\n');
        inRow = false;
    }

    /// <summary>Undoes the apostrophe of <see cref="Text"/>.</summary>
    public static ReadOnlySpan<char> Unescape(ReadOnlySpan<char> cell) =>
        cell is ['\'', .. var rest] && LooksLikeFormula(rest) ? rest : cell;

    private static bool LooksLikeFormula(ReadOnlySpan<char> text) =>
        text.TrimStart("' ") is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !IsNegativeNumber(text);

    private static bool IsNegativeNumber(ReadOnlySpan<char> text) =>
        text[0] == '-'
        && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number);

    private void Separate()
    {
        if (inRow)
            writer.Write(',');
        inRow = true;
    }
}
