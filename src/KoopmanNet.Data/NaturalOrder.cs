namespace KoopmanNet.Data;

/// <summary>Orders run2 before run10, the same in every culture.</summary>
internal static class NaturalOrder
{
    public static Comparer<string> Comparer { get; } = Comparer<string>.Create(Compare);

    private static int Compare(string a, string b)
    {
        int i = 0,
            j = 0;
        while (i < a.Length && j < b.Length)
        {
            int order;
            if (char.IsAsciiDigit(a[i]) && char.IsAsciiDigit(b[j]))
            {
                ReadOnlySpan<char> x = Digits(a, ref i),
                    y = Digits(b, ref j);
                order = x.Length != y.Length ? x.Length - y.Length : x.SequenceCompareTo(y);
            }
            else
            {
                order = a[i++] - b[j++];
            }
            if (order != 0)
                return order;
        }
        return i < a.Length ? 1
            : j < b.Length ? -1
            : string.CompareOrdinal(a, b);
    }

    private static ReadOnlySpan<char> Digits(string text, scoped ref int at)
    {
        int start = at;
        while (at < text.Length && char.IsAsciiDigit(text[at]))
            at++;
        return text.AsSpan(start, at - start).TrimStart('0');
    }
}
