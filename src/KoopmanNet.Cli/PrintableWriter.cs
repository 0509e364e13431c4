using System.Buffers;
using System.Text;

namespace KoopmanNet.Cli;

/// <summary>
/// Writes each control character as its code, such as \u001b. A column's name comes from a file, and a terminal would
/// obey an escape code in it.
/// </summary>
internal sealed class PrintableWriter(TextWriter inner) : TextWriter
{
    private static readonly SearchValues<char> Controls = SearchValues.Create([
        .. Enumerable
            .Range(0, 0xA0)
            .Select(code => (char)code)
            .Where(c => char.IsControl(c) && c is not ('\n' or '\t')),
    ]);

    public override Encoding Encoding => inner.Encoding;

    public override void Write(char value) => Write(new ReadOnlySpan<char>(in value));

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(char[] buffer, int index, int count) => Write(buffer.AsSpan(index, count));

    public override void Write(ReadOnlySpan<char> buffer)
    {
        int control = buffer.IndexOfAny(Controls);
        while (control >= 0)
        {
            inner.Write(buffer[..control]);
            bool endsLine = buffer[control..].StartsWith("\r\n");
            inner.Write(endsLine ? "\r" : $"\\u{(int)buffer[control]:x4}");
            buffer = buffer[(control + 1)..];
            control = buffer.IndexOfAny(Controls);
        }
        inner.Write(buffer);
    }

    public override void WriteLine() => inner.WriteLine();

    public override void WriteLine(string? value)
    {
        Write(value);
        WriteLine();
    }

    public override void Flush() => inner.Flush();
}
