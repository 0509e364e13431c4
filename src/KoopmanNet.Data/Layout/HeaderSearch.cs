using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Where the header and the data are among the first rows.</summary>
/// <param name="DataStart">The place of the first row of data.</param>
/// <param name="Row">The header, if there is one.</param>
/// <param name="Names">The names in it.</param>
/// <param name="Units">The row of units under it, if there is one.</param>
internal sealed record FoundHeader(int DataStart, TextRow? Row = null, string[]? Names = null, TextRow? Units = null);

/// <summary>Picks the header from the titles, comments and settings above the data.</summary>
internal sealed class HeaderSearch(FirstRows first, ReadOptions options, Notes notes)
{
    private const int MostCandidates = 1000;

    private readonly List<TextRow> rows = first.Rows;
    private readonly CellSource source = first.Source;
    private readonly string[] wanted = [.. options.Named.Take(20)];

    /// <summary>Faulty rows under the header count as data, so that they are refused rather than skipped.</summary>
    public FoundHeader Find()
    {
        int start = first.FindData();
        if (CountsColumns(start) && !rows.Take(start).Any(first.IsWords))
            return NumberedHeader(start);

        var candidates = Candidates(start);
        if (candidates.Count == 0)
            return new(WithFaultyRowsAbove(start));
        var best = candidates.MaxBy(candidate => Merit(candidate, isFirst: candidate == candidates[0]))!;
        RequireEveryName(best, rows[start]);
        NoteIfDoubtful(best);

        var next = rows[best.Place + 1];
        var units = best.Place + 1 < start && CellText.AreUnits(next.Cells) ? next : null;
        int faulty = rows.FindIndex(best.Place + 1, row => row != units && IsMeantAsData(row));
        return new(faulty < 0 ? start : Math.Min(start, faulty), best.Row, best.Names, units);
    }

    private List<Candidate> Candidates(int start)
    {
        List<Candidate> candidates = [];
        for (int place = Math.Max(0, start - MostCandidates); place < start; place++)
        {
            if (new NameRow(first, rows[place]).Names() is { } names)
                candidates.Add(new(place, rows[place], names));
        }
        return candidates;
    }

    /// <summary>What makes a header, in order of weight.</summary>
    private (int AskedFor, bool Words, bool NotUnits, bool NotComment, bool Distinct, int Nearness) Merit(
        Candidate candidate,
        bool isFirst
    )
    {
        var index = new NameIndex(candidate.Names);
        return (
            AskedFor: wanted.Count(name => index.Find(name).Count > 0),
            Words: !candidate.Row.HasValue || NumbersItsChannels(candidate),
            NotUnits: isFirst || !CellText.AreUnits(candidate.Names),
            NotComment: !candidate.Row.IsComment,
            Distinct: candidate.Names.Distinct().Count() == candidate.Names.Length,
            Nearness: candidate.Place
        );
    }

    /// <summary>An oscilloscope may call its channels 1 and 2, beside a time and above a row of units.</summary>
    private bool NumbersItsChannels(Candidate candidate) =>
        NameRow.IsTimeAboveUnits(candidate.Names[0], rows[candidate.Place + 1]);

    private bool IsMeantAsData(TextRow row) =>
        !row.IsComment && (first.CountValues(row) > 0 || row.Cells.All(cell => NumberText.IsMissing(cell)));

    private int WithFaultyRowsAbove(int start)
    {
        bool IsFaultyData(TextRow row) =>
            !row.IsComment
            && first.CountValues(row) > 0
            && (row.Cells.Length >= first.Width || CellText.IsValue(row[0]));

        while (start > 0 && IsFaultyData(rows[start - 1]))
            start--;
        return start;
    }

    /// <summary>Whether a row is 0, 1, 2 and so on, above row labels or numbers that are not whole.</summary>
    private bool CountsColumns(int place)
    {
        string[] cells = rows[place].Cells;
        if (cells.Length != first.Width || first.Width == 1 || place + 1 == rows.Count)
            return false;
        bool hasRowLabels = cells[0].Length == 0;
        string[] counted = hasRowLabels ? cells[1..] : cells;
        if (!counted.Index().All(pair => pair.Item == pair.Index.ToString(CultureInfo.InvariantCulture)))
            return false;
        var below = rows[place + 1];
        return hasRowLabels ? below[0].Length > 0 : below.Cells.All(cell => cell.AsSpan().ContainsAny('.', ','));
    }

    private FoundHeader NumberedHeader(int place)
    {
        string word = char.ToUpperInvariant(source.RowWord[0]) + source.RowWord[1..];
        notes.Add(
            "numbered",
            $"{word} {rows[place].Line} of {source.Name} counts the columns from 0, "
                + "and is taken as the header that pandas writes."
        );
        return new(place + 1, rows[place], rows[place].Cells);
    }

    /// <summary>Which column lacks its name is anyone's guess, and unquoted decimal commas look the same.</summary>
    private void RequireEveryName(Candidate header, TextRow data)
    {
        if (header.Names.Length >= first.Width || header.Row.Text is not { } text)
            return;
        if (LineSplitter.Cells(text, source.Separator).Length < first.Width)
        {
            throw new KoopmanException(
                $"The header at line {header.Row.Line} of {source.Name} has {header.Names.Length} names, "
                    + $"but line {data.Line} has {first.Width} cells. "
                    + "Name every column; a decimal comma in a comma-separated file needs quotes."
            );
        }
    }

    private void NoteIfDoubtful(Candidate header)
    {
        bool couldBeRemark = header.Row.IsComment && source.Separator == LineSplitter.WhiteSpace && wanted.Length == 0;
        if (header.Row.HasValue || couldBeRemark)
        {
            notes.Add(
                "header",
                $"The columns of {source.Name} are named from its {source.RowWord} {header.Row.Line}: "
                    + $"{Wording.Names(header.Names)}."
            );
        }
    }

    private sealed record Candidate(int Place, TextRow Row, string[] Names);
}
