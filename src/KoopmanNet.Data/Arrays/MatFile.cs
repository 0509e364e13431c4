using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Lists the arrays of one variable of a MATLAB file of version 5 to 7, through its cells and structs.</summary>
internal sealed class MatFile(
    string file,
    Catalogue catalogue,
    Stream stream,
    bool bigEndian,
    Func<string, long, NpyType, ReadNumbers> numbers,
    bool compressed
)
{
    private const int HeaderBytes = 128,
        MatrixElement = 14,
        CompressedElement = 15,
        ComplexFlag = 0x800;
    private const int CellClass = 1,
        StructClass = 2,
        TextClass = 4,
        SparseClass = 5,
        FirstNumericClass = 6,
        LastNumericClass = 15,
        OpaqueClass = 17;

    public static void List(DataFile file, Catalogue catalogue)
    {
        var stream = catalogue.Own(file.Open());
        var pool = catalogue.Own(new StreamPool());
        bool bigEndian = file.Start(HeaderBytes)[126] == 'M';
        var plain = new MatFile(
            file.Name,
            catalogue,
            stream,
            bigEndian,
            (_, start, type) => Numbers.From(stream, start, type),
            compressed: false
        );
        double expanded = 0;
        for (long at = HeaderBytes; at < file.Length; )
        {
            var element = plain.ReadTag(at, file.Length);
            at = element.Type == CompressedElement ? element.End : element.Next;
            if (element.Type != CompressedElement)
            {
                plain.Walk(element, null, null, 0);
                continue;
            }
            Stream Packed()
            {
                var packed = file.Open();
                packed.Position = element.Start;
                return packed;
            }
            // ZLibStream takes the end of its input for the end of the data, and then checks nothing.
            void Overrun(long _) => throw new InvalidDataException("a compressed variable has no end");
            Stream Inflate() =>
                new ZLibStream(new RewindingStream(Packed) { AtEnd = Overrun }, CompressionMode.Decompress);
            ReadNumbers Reader(string name, long start, NpyType type) =>
                pool.Reader($"{element.Start} {name}", Inflate, source => Numbers.From(source, start, type));
            using var content = new RewindingStream(Inflate);
            var inflated = new MatFile(file.Name, catalogue, content, bigEndian, Reader, compressed: true);
            var matrix = inflated.ReadTag(0, long.MaxValue);
            ReadLimits.RequireExpansion(file.Length, expanded += matrix.Size, file.Name);
            inflated.Walk(matrix, null, null, 0);
            // Reading to the end is what checks zlib's checksum.
            content.Position = matrix.End;
            if (content.ReadAtLeast(new byte[16], 16, throwOnEndOfStream: false) >= 8)
                throw new InvalidDataException("a compressed variable is longer than it says");
        }
    }

    private void Walk(Element matrix, string? variable, string? label, int depth)
    {
        catalogue.Enter(depth);
        if (matrix.Type != MatrixElement)
            throw new InvalidDataException($"an element has the type {matrix.Type} where an array should be");
        if (matrix.Size == 0)
            return;
        long at = matrix.Start;
        Element Next()
        {
            var element = ReadTag(at, matrix.End);
            at = element.Next;
            return element;
        }
        long flags = Words(Next()) is [var first, _] ? first : throw new InvalidDataException("an array has no flags"),
            kind = flags & 0xFF;
        long[] shape = kind == OpaqueClass ? [] : Words(Next());
        string name = Encoding.UTF8.GetString(Bytes(Next()));
        (variable, label) = (variable ?? name, label ?? name);
        // The nameless variable is MATLAB's store for objects.
        if (variable.Length == 0)
            return;
        double count = shape.Aggregate(1.0, (product, axis) => product * axis);
        if (kind == CellClass)
        {
            for (int i = 1; i <= count; i++)
                Walk(Next(), variable, $"{label}{{{i}}}", depth + 1);
        }
        else if (kind == StructClass)
        {
            int length = Words(Next()) is [< 1 << 16 and var longest]
                ? (int)longest
                : throw new InvalidDataException("a struct has no field names");
            string[] fields =
            [
                .. Bytes(Next())
                    .Chunk(Math.Max(1, length))
                    .Select(field => Encoding.UTF8.GetString(field).Split('\0')[0]),
            ];
            for (int i = 1; i <= count && fields.Length > 0; i++)
                Array.ForEach(fields, field =>
                    Walk(
                        Next(),
                        $"{variable}.{field}",
                        count == 1 ? $"{label}.{field}" : $"{label}({i}).{field}",
                        depth + 1
                    )
                );
        }
        else if (kind is >= FirstNumericClass and <= LastNumericClass)
        {
            var elements = new Numbers(
                Part(Next(), count, variable),
                (flags & ComplexFlag) == 0 ? null : Part(Next(), count, variable + " i"),
                compressed
            );
            catalogue.Add(new(variable, label, shape, ColumnMajor: true, () => elements));
        }
        else
        {
            catalogue.Add(
                Unreadable(
                    file,
                    variable,
                    label,
                    kind switch
                    {
                        TextClass => "char",
                        SparseClass => "sparse",
                        _ => "object",
                    }
                )
            );
        }
    }

    /// <summary>An array of a class that is not numeric, in a file of any version.</summary>
    public static StoredArray Unreadable(string file, string variable, string label, string kind) =>
        StoredArray.Unreadable(variable, label, () => new(
                $"{Wording.Quote(label)} in {file} is "
                    + kind switch
                    {
                        "char" => "text, not numbers. Choose another variable.",
                        "sparse" => "a sparse matrix. Save it as full(...).",
                        _ =>
                            "a MATLAB object, such as a table. Save its numbers as a plain array (table2array), or write them as CSV (writetable).",
                    }
            ));

    /// <summary>MATLAB stores an array in the smallest type that holds its values.</summary>
    private ReadNumbers Part(Element data, double count, string name)
    {
        var (kind, size) = data.Type switch
        {
            1 => ('i', 1),
            2 => ('u', 1),
            3 => ('i', 2),
            4 => ('u', 2),
            5 => ('i', 4),
            6 => ('u', 4),
            7 => ('f', 4),
            9 => ('f', 8),
            12 => ('i', 8),
            13 => ('u', 8),
            _ => throw new InvalidDataException(
                $"the numbers of {Wording.Quote(name)} have the unknown type {data.Type}"
            ),
        };
        return count * size == data.Size
            ? numbers(name, data.Start, new(kind, size, bigEndian))
            : throw new InvalidDataException($"{Wording.Quote(name)} has {data.Size} bytes for {count:F0} numbers");
    }

    /// <summary>A tag is a type and a size of four bytes each, or of two each where the data fits in the other four.</summary>
    private Element ReadTag(long at, long end)
    {
        stream.Position = at;
        uint first = Word();
        var element = first >> 16 == 0 ? new Element(first, at + 8, Word()) : new(first & 0xFFFF, at + 4, first >> 16);
        if (element.End > end || (first >> 16) > 4)
            throw new InvalidDataException("an element runs past the end of what holds it");
        return element with { Next = at + ((element.End - at + 7) / 8 * 8) };
    }

    private uint Word()
    {
        Span<byte> bytes = stackalloc byte[4];
        stream.ReadExactly(bytes);
        return bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
    }

    private long[] Words(Element element) =>
        element.Size <= 4 * ReadLimits.Nesting
            ? [.. Enumerable.Range(0, (int)element.Size / 4).Select(_ => (long)Word())]
            : throw new InvalidDataException("an array has too many axes");

    private byte[] Bytes(Element element)
    {
        byte[] bytes =
            element.Size <= 1 << 24 ? new byte[element.Size] : throw new InvalidDataException("a name is too long");
        stream.ReadExactly(bytes);
        return bytes;
    }

    private readonly record struct Element(uint Type, long Start, long Size, long Next = 0)
    {
        public long End => Start + Size;
    }
}
