using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Numbers the values of a run column in the order in which they appear.</summary>
internal sealed class RunLabels
{
    /// <summary>The number of an empty cell.</summary>
    public const int Missing = -1;

    private readonly Dictionary<string, int> numbers = [];
    private readonly List<string> labels = [];
    private readonly EndedRuns ended = new();
    private int last = Missing;

    // The labels before this number are forgotten.
    private int firstKept;

    public int Count => firstKept + labels.Count;

    /// <summary>Whether a label that was forgotten has come again. It then has a new number.</summary>
    public bool HasReturned { get; private set; }

    public string? Find(int number) => labels.ElementAtOrDefault(number - firstKept);

    /// <summary>
    /// Lets go of the labels of runs that have ended, so that a file of many runs takes little memory.
    /// </summary>
    public void ForgetBefore(int number)
    {
        int count = Math.Clamp(number - firstKept, 0, labels.Count);
        foreach (string label in labels.Take(count))
        {
            numbers.Remove(label);
            ended.Add(label);
        }
        labels.RemoveRange(0, count);
        firstKept += count;
    }

    public int Number(ReadOnlySpan<char> label)
    {
        if (label.IsEmpty || label is "NaN" or "nan")
            return Missing;
        // Most rows belong to the run of the row before.
        if (last >= firstKept && label.SequenceEqual(labels[last - firstKept]))
            return last;
        if (!numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(label, out int number))
        {
            HasReturned |= ended.Contains(label);
            number = Count;
            labels.Add(label.ToString());
            numbers[labels[^1]] = number;
        }
        last = number;
        return number;
    }

    public int Number(double label)
    {
        Span<char> text = stackalloc char[32];
        label.TryFormat(text, out int length, provider: CultureInfo.InvariantCulture);
        return Number(text[..length]);
    }
}
