using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace KoopmanNet.Storage;

/// <summary>
/// The start of a .npy file. Its prefix is six magic bytes, two of the version, and the size of the text that follows:
/// in two bytes in version 1, and in four since. The text is a Python dictionary of the type, the order and the shape.
/// </summary>
/// <param name="Description">The type as it is written there.</param>
/// <param name="FortranOrder">Whether the first axis varies fastest.</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Length">The bytes before the first number.</param>
internal sealed partial record NpyHeader(string Description, bool FortranOrder, long[] Shape, int Length)
{
    public const int Version1PrefixBytes = 10;

    private const int LaterPrefixBytes = 12;
    private const int VersionOffset = 6;
    private const int SizeOffset = 8;
    private const int MostTextBytes = 1 << 20;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Null for objects, text, dates and records.</summary>
    public NpyType? Type => NpyType.Parse(Description);

    /// <summary>
    /// Reads the header, and checks that a file of this many bytes holds all the numbers that it announces.
    /// </summary>
    public static NpyHeader Read(Stream stream, long length, string name)
    {
        var (prefixBytes, textBytes) = ReadPrefix(stream, name);
        if (textBytes > MostTextBytes || textBytes > length - prefixBytes)
            throw Damaged(name, $"its header claims {textBytes} bytes");

        byte[] bytes = new byte[textBytes];
        int read = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        var header = Parse(Encoding.UTF8.GetString(bytes, 0, read), prefixBytes + bytes.Length, name);
        header.RequireAllNumbers(length - header.Length, name);
        return header;
    }

    public static KoopmanException Damaged(string name, string reason) =>
        new($"{name} is not a whole .npy array: {reason}. Copy or save it again.");

    /// <summary>The type, or a refusal that says how to save the array as numbers.</summary>
    public NpyType RequireNumbers(string name)
    {
        if (Type is { } type)
            return type;
        if (Description.TrimStart('|') == "O")
        {
            throw new KoopmanException(
                $"{name} holds pickled Python objects, which are never loaded. Save an array of numbers; "
                    + "for runs of unequal length, use numpy.savez(file, *runs)."
            );
        }
        string content = Description.StartsWith('[') ? "records" : $"the type '{Description}'";
        throw new KoopmanException($"{name} holds {content}, not plain numbers. Save a float32 or float64 array.");
    }

    private static (int PrefixBytes, uint TextBytes) ReadPrefix(Stream stream, string name)
    {
        // In version 1 the last two bytes stay zero, so the size reads the same way in every version.
        Span<byte> prefix = stackalloc byte[LaterPrefixBytes];
        int read = stream.ReadAtLeast(prefix[..Version1PrefixBytes], Version1PrefixBytes, throwOnEndOfStream: false);
        int version = prefix[VersionOffset];
        if (read < Version1PrefixBytes || !prefix.StartsWith(Magic) || version is < 1 or > 3)
            throw Damaged(name, "it does not start as one");

        int prefixBytes = version == 1 ? Version1PrefixBytes : LaterPrefixBytes;
        var rest = prefix[Version1PrefixBytes..prefixBytes];
        stream.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false);
        return (prefixBytes, BinaryPrimitives.ReadUInt32LittleEndian(prefix[SizeOffset..]));
    }

    private static NpyHeader Parse(string text, int length, string name)
    {
        var type = TypeEntry().Match(text);
        var order = OrderEntry().Match(text);
        var shape = ShapeEntry().Match(text);
        if (!type.Success || !order.Success || !shape.Success || !text.EndsWith('\n'))
            throw Damaged(name, "its header lacks the type, the order or the shape");

        var axes = shape.Groups[1].Captures.Select(axis => long.Parse(axis.ValueSpan, CultureInfo.InvariantCulture));
        return new(type.Groups[1].Value, FortranOrder: order.Groups[1].Value == "True", [.. axes], length);
    }

    private void RequireAllNumbers(long available, string name)
    {
        if (Type is not { } type)
            return;
        // A double, since the product of a damaged shape can overflow a long.
        double elementBytes = type.Size * type.Parts;
        double needed = Shape.Aggregate(elementBytes, (bytes, axis) => bytes * axis);
        if (needed <= available)
            return;
        throw Damaged(name, $"its shape ({string.Join(", ", Shape)}) needs {needed:F0} bytes, and it has {available}");
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]?(\[|[^'"]{1,40})""")]
    private static partial Regex TypeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*([0-9]{1,18})L?\s*(?:,|(?=\)))){0,32}\s*\)""")]
    private static partial Regex ShapeEntry();
}
