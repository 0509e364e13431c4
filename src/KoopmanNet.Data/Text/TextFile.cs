using System.Text;

namespace KoopmanNet.Data;

/// <summary>Decodes text as people save it: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or else Windows-1252.</summary>
internal static class TextFile
{
    /// <summary>The bytes that decide the encoding.</summary>
    public const int SampleBytes = 1 << 16;

    private static readonly Encoding Windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>Reads a small file such as a config. Every kind of line end becomes \n.</summary>
    public static string ReadAllText(string path) => DataFile.Guard(path, () =>
        {
            using var stream = new DataFile(path).Open();
            byte[] bytes = DataFile.Drain(stream, ReadLimits.ConfigBytes, path);
            using var reader = new StreamReader(new MemoryStream(bytes), Detect(bytes, path));
            return reader
                .ReadToEnd()
                .Replace("\r\r\n", "\n", StringComparison.Ordinal)
                .Replace("\r\n", "\n", StringComparison.Ordinal)
                .Replace('\r', '\n')
                .Trim('\uFEFF', '\u001A');
        });

    /// <summary>The encoding of a file that starts with these bytes.</summary>
    public static Encoding Detect(ReadOnlySpan<byte> start, string name)
    {
        Encoding? marked = start switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => null,
        };
        if (marked is not null)
            return marked;
        // UTF-16 has a zero in every other byte of plain letters and digits.
        int even = 0,
            odd = 0,
            control = 0;
        for (int i = 0; i < start.Length; i++)
        {
            if (start[i] == 0)
                (i % 2 == 0 ? ref even : ref odd)++;
            else if (start[i] is < 9 or (> 13 and < 26))
                control++;
        }
        if (Math.Max(even, odd) > start.Length / 4 && Math.Min(even, odd) <= start.Length / 50)
            return odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode;
        if (control + start.TrimEnd((byte)0).Count((byte)0) > start.Length / 50)
            throw new KoopmanException(
                $"{name} is not text, nor in a format that is read here. "
                    + "Data may be CSV or other text, .npy, .npz, .mat, HDF5, Parquet or Excel; a config is YAML or JSON."
            );
        // A sample may end within a character.
        string text = Encoding.UTF8.GetString(
            start.Length == SampleBytes ? start[..(start.LastIndexOfAnyInRange((byte)0, (byte)127) + 1)] : start
        );
        // A stray byte among sound UTF-8 does not make a code page.
        return 2 * text.AsSpan().Count('\uFFFD') > text.Count(c => !char.IsAscii(c)) ? Windows : Encoding.UTF8;
    }

    public static bool IsGuess(Encoding encoding) => encoding == Windows;
}
