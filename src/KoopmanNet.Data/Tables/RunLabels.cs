using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Numbers the values of a run column in the order in which they appear.</summary>
internal sealed class RunLabels
{
    /// <summary>The number of an empty cell.</summary>
    public const int Missing = -1;

    private readonly Dictionary<string, int> numbers = [];
    private readonly List<string> labels = [];
    private int last = Missing;

    public int Count => labels.Count;

    public string? Find(int number) => labels.ElementAtOrDefault(number);

    public int Number(ReadOnlySpan<char> label)
    {
        if (label.IsEmpty || label is "NaN" or "nan")
            return Missing;
        // Most rows belong to the run of the row before.
        if (last != Missing && label.SequenceEqual(labels[last]))
            return last;
        if (!numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(label, out int number))
        {
            number = labels.Count;
            labels.Add(label.ToString());
            numbers[labels[number]] = number;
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
