namespace KoopmanNet.Data;

/// <summary>
/// What a trial reading for <c>koopman init</c> passed over, where a real one would warn or refuse. Each can be settled
/// by a key.
/// </summary>
internal sealed class Suspects
{
    // A column with more kinds of word than this holds text, not a few reasons for having no reading.
    private const int MostWords = 12;

    /// <summary>Numbers that look like codes for a missing value.</summary>
    public SortedSet<double> Codes { get; } = [];

    /// <summary>Words in columns of numbers. They were read as missing.</summary>
    public SortedSet<string> Words { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether a few different rows share an index, which only resampling accepts.</summary>
    public bool HasRepeatedTimes { get; set; }

    /// <summary>Whether rows of text within the data were skipped.</summary>
    public bool HasEvents { get; set; }

    /// <summary>How often a run was split at a missing value.</summary>
    public long Splits { get; set; }

    /// <summary>Takes a cell that is no number, unless it could be a mistyped one.</summary>
    public bool TryAddWord(ReadOnlySpan<char> cell)
    {
        bool isWord = cell.Length <= 40 && (cell[0] == '#' || !cell.ToString().Any(char.IsDigit));
        if (isWord && Words.Count < MostWords)
            Words.Add(cell.ToString());
        return isWord && Words.Contains(cell.ToString());
    }
}
