using System.IO.Compression;
using System.Numerics;
using K4os.Compression.LZ4;
using Parquet.Meta;

namespace KoopmanNet.Data;

/// <summary>
/// Decodes the pages of a boolean column. Parquet.Net 6.1.0 reads those in the run-length encoding, which is usual in
/// pages of version 2, as all false. A page holds a level for each row, which says whether the row has a value, and
/// then the values that there are.
/// </summary>
internal static class BooleanPages
{
    /// <summary>The values of a column in one row group, as 1, 0, or NaN for a null.</summary>
    /// <param name="stream">The file.</param>
    /// <param name="chunk">Where the column's pages are.</param>
    /// <param name="definedLevel">The level of a row that has a value. It is 0 where every row must have one.</param>
    /// <param name="rows">The rows of the row group.</param>
    public static double[] Read(Stream stream, ColumnMetaData chunk, int definedLevel, int rows)
    {
        using var reader = new BinaryReader(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        stream.Position = chunk.DataPageOffset;
        double[] values = new double[rows];
        int done = 0;
        while (done < rows)
        {
            var page = ReadPage(reader, chunk.Codec, hasLevels: definedLevel > 0);
            Decode(page, definedLevel, values.AsSpan(done, page.Rows));
            done += page.Rows;
        }
        return values;
    }

    /// <summary>
    /// The numbers of the fields are those of PageHeader and its two inner structs in parquet.thrift.
    /// </summary>
    private static Page ReadPage(BinaryReader reader, CompressionCodec codec, bool hasLevels)
    {
        var header = new ThriftStruct(reader);
        int plainBytes = header.Number(2);
        int storedBytes = header.Number(3);
        if (storedBytes > reader.BaseStream.Length)
            throw new InvalidDataException("a page is longer than the file");
        ReadLimits.RequireExpansion(storedBytes, plainBytes, "A page of the Parquet file");
        byte[] stored = reader.ReadBytes(storedBytes);

        // Version 1 compresses the levels with the values, and puts their length before them.
        if (header.Struct(5) is { } version1)
        {
            if (hasLevels && (Encoding)version1.Number(3) != Encoding.RLE)
                throw new NotSupportedException("the nulls of a boolean column are bit-packed");
            byte[] plain = Decompress(stored, codec, plainBytes);
            int levelsStart = hasLevels ? sizeof(int) : 0;
            int levelsEnd = hasLevels ? levelsStart + BitConverter.ToInt32(plain) : 0;
            return new(
                version1.Number(1),
                plain[levelsStart..levelsEnd],
                (Encoding)version1.Number(2),
                plain[levelsEnd..]
            );
        }

        var version2 = header.Struct(8) ?? throw new NotSupportedException("a boolean column has a dictionary");
        int levelBytes = version2.Number(5);
        bool isCompressed = version2.Number(7, ifAbsent: 1) == 1 && storedBytes > levelBytes;
        byte[] values = stored[levelBytes..];
        if (isCompressed)
            values = Decompress(values, codec, plainBytes - levelBytes);
        return new(version2.Number(1), stored[..levelBytes], (Encoding)version2.Number(4), values);
    }

    private static void Decode(Page page, int definedLevel, Span<double> target)
    {
        int levelBits = BitOperations.Log2((uint)definedLevel) + 1;
        int[] levels = definedLevel == 0 ? new int[page.Rows] : [.. Runs(page.Levels, levelBits).Take(page.Rows)];
        var bits = page.Encoding switch
        {
            Encoding.PLAIN => Packed(page.Values, bitsEach: 1),
            Encoding.RLE => Runs(page.Values[Math.Min(sizeof(int), page.Values.Length)..], bitsEach: 1),
            _ => throw new NotSupportedException($"a boolean column has the encoding {page.Encoding}"),
        };
        using var values = bits.GetEnumerator();
        for (int row = 0; row < target.Length; row++)
        {
            if (levels[row] < definedLevel)
                target[row] = double.NaN;
            else if (values.MoveNext())
                target[row] = values.Current;
            else
                throw new InvalidDataException("a page has too few values");
        }
    }

    /// <summary>
    /// Each run is a count, and then one small number to repeat, or that many groups of 8 packed ones.
    /// </summary>
    private static IEnumerable<int> Runs(byte[] bytes, int bitsEach)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        while (reader.BaseStream.Position < bytes.Length)
        {
            int start = reader.Read7BitEncodedInt();
            int count = start >>> 1;
            bool isPacked = (start & 1) == 1;
            var run = isPacked
                ? Packed(reader.ReadBytes((int)Math.Min((long)count * bitsEach, bytes.Length)), bitsEach)
                : Enumerable.Repeat((int)reader.ReadByte(), count);
            foreach (int number in run)
                yield return number;
        }
    }

    /// <summary>Numbers that are packed from the lowest bit of the first byte up.</summary>
    private static IEnumerable<int> Packed(byte[] bytes, int bitsEach)
    {
        for (long first = 0; first + bitsEach <= 8L * bytes.Length; first += bitsEach)
        {
            int number = 0;
            for (int bit = 0; bit < bitsEach; bit++)
            {
                var (place, shift) = Math.DivRem(first + bit, 8);
                number |= ((bytes[place] >> (int)shift) & 1) << bit;
            }
            yield return number;
        }
    }

    private static byte[] Decompress(byte[] stored, CompressionCodec codec, int plainBytes)
    {
        if (codec == CompressionCodec.UNCOMPRESSED)
            return stored;
        byte[] plain = new byte[plainBytes];
        int written = codec switch
        {
            CompressionCodec.SNAPPY => Snappier.Snappy.Decompress(stored, plain),
            CompressionCodec.LZ4 or CompressionCodec.LZ4_RAW => LZ4Codec.Decode(stored, plain),
            CompressionCodec.GZIP => Fill(new GZipStream(new MemoryStream(stored), CompressionMode.Decompress)),
            CompressionCodec.BROTLI => Fill(new BrotliStream(new MemoryStream(stored), CompressionMode.Decompress)),
            CompressionCodec.ZSTD => Fill(new ZstdSharp.DecompressionStream(new MemoryStream(stored))),
            _ => throw new NotSupportedException($"it is compressed with {codec}"),
        };
        return written == plainBytes ? plain : throw new InvalidDataException("a page does not have its stated size");

        int Fill(Stream source)
        {
            using (source)
                return source.ReadAtLeast(plain, plainBytes, throwOnEndOfStream: false);
        }
    }

    private sealed record Page(int Rows, byte[] Levels, Encoding Encoding, byte[] Values);
}
