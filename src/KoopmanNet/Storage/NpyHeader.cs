using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace KoopmanNet.Storage;

/// <summary>The start of a .npy file.</summary>
/// <param name="Description">The type as it is written there.</param>
/// <param name="FortranOrder">Whether the first axis varies fastest.</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Length">The bytes before the first number.</param>
internal sealed partial record NpyHeader(string Description, bool FortranOrder, long[] Shape, int Length)
{
    private const int MostBytes = 1 << 20;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Null for objects, text, dates and records.</summary>
    public NpyType? Type => NpyType.Parse(Description);

    /// <summary>
    /// Reads the header, and checks that a file of this many bytes holds all the numbers that it announces.
    /// </summary>
    public static NpyHeader Read(Stream stream, long length, string name)
    {
        Span<byte> start = stackalloc byte[12];
        if (
            stream.ReadAtLeast(start[..10], 10, throwOnEndOfStream: false) < 10
            || !start.StartsWith(Magic)
            || start[6] is < 1 or > 3
        )
            throw Damaged(name, "it does not start as one");
        int prefix = start[6] == 1 ? 10 : 12;
        stream.ReadAtLeast(start[10..prefix], prefix - 10, throwOnEndOfStream: false);
        uint size = BinaryPrimitives.ReadUInt32LittleEndian(start[8..]);
        if (size > MostBytes || size > length - prefix)
            throw Damaged(name, $"its header claims {size} bytes");
        byte[] bytes = new byte[size];
        string text = Encoding.UTF8.GetString(
            bytes,
            0,
            stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)
        );
        Match type = TypeEntry().Match(text),
            order = OrderEntry().Match(text),
            shape = ShapeEntry().Match(text);
        if (!type.Success || !order.Success || !shape.Success || !text.EndsWith('\n'))
            throw Damaged(name, "its header lacks the type, the order or the shape");
        long[] axes =
        [
            .. shape.Groups[1].Captures.Select(axis => long.Parse(axis.ValueSpan, CultureInfo.InvariantCulture)),
        ];
        var header = new NpyHeader(type.Groups[1].Value, order.Groups[1].Value == "True", axes, prefix + (int)size);
        if (
            header.Type is { } number
            && axes.Aggregate(1.0 * number.Size * number.Parts, (total, axis) => total * axis) is var needed
            && needed > length - header.Length
        )
            throw Damaged(
                name,
                $"its shape ({string.Join(", ", axes)}) needs {needed:F0} bytes, and it has {length - header.Length}"
            );
        return header;
    }

    public static KoopmanException Damaged(string name, string reason) =>
        new($"{name} is not a whole .npy array: {reason}. Copy or save it again.");

    /// <summary>The type, or a refusal that says how to save the array as numbers.</summary>
    public NpyType RequireNumbers(string name) =>
        Type
        ?? throw new KoopmanException(
            Description.TrimStart('|') == "O"
                ? $"{name} holds pickled Python objects, which are never loaded. Save an array of numbers; "
                    + "for runs of unequal length, use numpy.savez(file, *runs)."
                : $"{name} holds {(Description.StartsWith('[') ? "records" : $"the type '{Description}'")}, "
                    + "not plain numbers. Save a float32 or float64 array."
        );

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]?(\[|[^'"]{1,40})""")]
    private static partial Regex TypeEntry();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderEntry();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*([0-9]{1,18})L?\s*(?:,|(?=\)))){0,32}\s*\)""")]
    private static partial Regex ShapeEntry();
}
