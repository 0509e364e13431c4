namespace KoopmanNet.Data;

/// <summary>The words in which loggers write a switch, whatever their case.</summary>
internal static class SwitchWords
{
    private static readonly (string On, string Off)[] Pairs =
    [
        ("on", "off"),
        ("true", "false"),
        ("yes", "no"),
        ("y", "n"),
        ("open", "closed"),
        ("opened", "close"),
        ("high", "low"),
        ("running", "stopped"),
        ("run", "stop"),
        ("enabled", "disabled"),
        ("active", "inactive"),
        ("ein", "aus"),
        ("ja", "nein"),
        ("wahr", "falsch"),
        ("vrai", "faux"),
    ];

    /// <summary>1 or 0, or null for any other word.</summary>
    public static double? Value(ReadOnlySpan<char> word)
    {
        foreach (var (on, off) in Pairs)
        {
            if (word.Equals(on, StringComparison.OrdinalIgnoreCase))
                return 1;
            if (word.Equals(off, StringComparison.OrdinalIgnoreCase))
                return 0;
        }
        return null;
    }
}
