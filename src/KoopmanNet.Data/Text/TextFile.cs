using System.Text;

namespace KoopmanNet.Data;

/// <summary>
/// Decodes text as people save it: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or else Windows-1252.
/// </summary>
internal static class TextFile
{
    /// <summary>The bytes that decide the encoding.</summary>
    public const int SampleBytes = 1 << 16;

    private static readonly Encoding Windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>Reads a small file such as a config. Every kind of line end becomes \n.</summary>
    public static string ReadAllText(string path)
    {
        string text = DataFile.Guard(path, () => Decode(path));
        return text.Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n')
            .Trim('\uFEFF', '\u001A');
    }

    /// <summary>The encoding of a file that starts with these bytes.</summary>
    public static Encoding Detect(ReadOnlySpan<byte> start, string name)
    {
        if ((ByFirstBytes(start) ?? UnmarkedUtf16(start)) is { } unicode)
            return unicode;
        if (IsBinary(start))
        {
            throw new KoopmanException(
                $"{name} is not text, nor in a format that is read here. "
                    + "Data may be CSV or other text, .npy, .npz, .mat, HDF5, Parquet or Excel; "
                    + "a config is YAML or JSON."
            );
        }
        // A sample may end within a character.
        if (start.Length == SampleBytes)
            start = start[..(start.LastIndexOfAnyInRange((byte)0, (byte)127) + 1)];
        string text = Encoding.UTF8.GetString(start);
        // A stray byte among sound UTF-8 does not make a code page.
        bool isMostlyBroken = 2 * text.AsSpan().Count('\uFFFD') > text.Count(c => !char.IsAscii(c));
        return isMostlyBroken ? Windows : Encoding.UTF8;
    }

    public static bool IsGuess(Encoding encoding) => encoding == Windows;

    private static string Decode(string path)
    {
        using var stream = new DataFile(path).Open();
        byte[] bytes = DataFile.Drain(stream, ReadLimits.ConfigBytes, path);
        using var reader = new StreamReader(new MemoryStream(bytes), Detect(bytes, path));
        return reader.ReadToEnd();
    }

    private static Encoding? ByFirstBytes(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => null,
        };

    /// <summary>UTF-16 has a zero in every other byte of plain letters and digits.</summary>
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> start)
    {
        int evenZeros = 0;
        for (int i = 0; i < start.Length; i += 2)
            evenZeros += start[i] == 0 ? 1 : 0;
        int oddZeros = start.Count((byte)0) - evenZeros;
        if (Math.Max(evenZeros, oddZeros) <= start.Length / 4 || Math.Min(evenZeros, oddZeros) > start.Length / 50)
            return null;
        return oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    /// <summary>Zeros at the end do not count: a logger that lost power leaves them.</summary>
    private static bool IsBinary(ReadOnlySpan<byte> start)
    {
        int controls = 0;
        foreach (byte b in start.TrimEnd((byte)0))
            controls += b is < 9 or (> 13 and < 26) ? 1 : 0;
        return controls > start.Length / 50;
    }
}
