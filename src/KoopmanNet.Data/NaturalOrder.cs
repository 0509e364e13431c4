namespace KoopmanNet.Data;

/// <summary>Orders run2 before run10, the same in every culture.</summary>
internal static class NaturalOrder
{
    public static Comparer<string> Comparer { get; } = Comparer<string>.Create(Compare);

    private static int Compare(string a, string b)
    {
        ReadOnlySpan<char> left = a;
        ReadOnlySpan<char> right = b;
        while (!left.IsEmpty && !right.IsEmpty)
        {
            bool numbers = char.IsAsciiDigit(left[0]) && char.IsAsciiDigit(right[0]);
            int leftLength = numbers ? CountDigits(left) : 1;
            int rightLength = numbers ? CountDigits(right) : 1;
            int order = numbers ? CompareNumbers(left[..leftLength], right[..rightLength]) : left[0] - right[0];
            if (order != 0)
                return order;
            left = left[leftLength..];
            right = right[rightLength..];
        }
        // Names such as run01 and run1 are alike so far, and must still have an order.
        return left.Length == right.Length ? string.CompareOrdinal(a, b) : left.Length - right.Length;
    }

    private static int CountDigits(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        return end < 0 ? text.Length : end;
    }

    private static int CompareNumbers(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        left = left.TrimStart('0');
        right = right.TrimStart('0');
        return left.Length == right.Length ? left.SequenceCompareTo(right) : left.Length - right.Length;
    }
}
