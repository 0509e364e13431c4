using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Reads a row above the data as a name for each column, if it can be that.</summary>
internal sealed partial class NameRow(FirstRows first, TextRow row)
{
    private readonly bool isSpaced = first.Source.Separator == LineSplitter.WhiteSpace;

    /// <summary>The names, or null if the row is something else.</summary>
    public string[]? Names() => Splittings().Select(CellText.WithoutEmptyEnd).Select(WithRowLabels).FirstOrDefault(Fit);

    /// <summary>Whether a row of units follows, and the first column is a time by its name or its unit.</summary>
    public static bool IsTimeAboveUnits(string firstName, TextRow? below) =>
        below is not null
        && (LookAlikes.IsTimeName(firstName) || below[0] is "second")
        && CellText.AreUnits(below.Cells);

    private static string WithoutCommentMark(string line)
    {
        var text = CellReader.Trim(line);
        return text[CellReader.CommentMarkLength(text)..].Trim().ToString();
    }

    /// <summary>The ways to cut the row into names, the likeliest first.</summary>
    private IEnumerable<string[]> Splittings()
    {
        if (row.Text is null)
            return
            [
                [WithoutCommentMark(row.Cells[0]), .. row.Cells[1..]],
            ];
        if (!row.IsComment && !isSpaced)
            return [row.Cells];

        // numpy.savetxt writes the header as it is given, whatever the separator. Aligned names may hold single spaces.
        string line = WithoutCommentMark(row.Text);
        string[][] splittings =
        [
            row.IsComment ? LineSplitter.Cells(line, first.Source.Separator) : row.Cells,
            LineSplitter.Cells(line, ','),
            WideGap().Split(line),
            LineSplitter.Cells(line, LineSplitter.WhiteSpace),
        ];
        // A word that ends in punctuation is part of a sentence.
        return splittings.Where(names => !names.Any(name => name is [.., ',' or ':']));
    }

    /// <summary>R and a printed pandas frame leave out the name above their row labels.</summary>
    private string[] WithRowLabels(string[] names)
    {
        bool isQuoted = row.Text?[0] == '"';
        if (row.IsComment || names.Length != first.Width - 1 || (names.Length <= 1 && !isQuoted))
            return names;
        var below = first.Rows.Where(other => other.Line > row.Line && other.CouldBeData);
        string[] labels = [.. below.Take(3).Select(other => other[0])];
        bool fromR = labels is ["1", "2", "3"] && (isSpaced || isQuoted);
        bool fromPandas = labels is ["0", "1", "2"] && isSpaced;
        return fromR || fromPandas ? ["", .. names] : names;
    }

    private bool Fit(string[] names)
    {
        bool isRemark = row.IsComment && first.Width == 1 && names.Any(name => name.Contains(' '));
        if (!HasWidthOfData(names) || isRemark)
            return false;

        string[] aboveValues =
        [
            .. first.ValueColumns.Select(column => names.ElementAtOrDefault(column) ?? "").Where(name => name != ""),
        ];
        bool tooFew = aboveValues.Length < Math.Max(1, first.ValueColumns.Length - 1);
        if (tooFew || aboveValues.All(name => NumberText.IsMissing(name)))
            return false;
        return AreWords(aboveValues) || IsWordThenNumbers(aboveValues);
    }

    /// <summary>A header that lacks one name counts too, so that it is refused rather than skipped.</summary>
    private bool HasWidthOfData(string[] names)
    {
        if (row.IsComment || isSpaced)
            return names.Length == first.Width;
        return names.Length >= first.Width || (names.Length > 1 && names.Length == first.Width - 1);
    }

    /// <summary>A single cell that starts as a number does is a mistyped number.</summary>
    private static bool AreWords(string[] names) =>
        !names.Any(name => CellText.IsValue(name))
        && (names.Length > 1 || !char.IsAsciiDigit(names[0].TrimStart('-', '.').FirstOrDefault()));

    /// <summary>Names after the first may be numbers, such as positions.</summary>
    private bool IsWordThenNumbers(string[] names)
    {
        if (row.IsComment)
            return false;
        string word = names[0];
        var below = first.Rows.Find(other => other.Line > row.Line);
        if (first.Width <= 2 && !IsTimeAboveUnits(word, below))
            return false;
        return char.IsLetter(word[0]) && !NumberText.IsMissing(word) && !CellText.IsValue(word);
    }

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();
}
