using System.IO.Compression;
using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>
/// Lists the arrays of a MATLAB file of version 5 to 7. After its header, such a file has one element for each
/// variable, which may be compressed with zlib. Version 7.3 is HDF5, and <see cref="Hdf5File"/> reads it.
/// </summary>
internal sealed class MatFile(DataFile file, Catalogue catalogue)
{
    private const int HeaderBytes = 128;

    // The header ends with "MI" as a 16-bit number, which a little-endian machine writes as "IM".
    private readonly bool bigEndian = file.Start(HeaderBytes)[HeaderBytes - 2] == 'M';
    private readonly StreamPool pool = catalogue.Own(new StreamPool());
    private double inflatedBytes;

    public static void List(DataFile file, Catalogue catalogue) => new MatFile(file, catalogue).ListVariables();

    private void ListVariables()
    {
        var stream = catalogue.Own(file.Open());
        var reader = new MatElementReader(stream, bigEndian);
        var plain = new MatVariableReader(file.Name, catalogue, reader, (_, start, type) =>
            ArrayElements.InStream(stream, start, type)
        );
        long position = HeaderBytes;
        while (position < file.Length)
        {
            var element = reader.ReadTag(position, file.Length);
            if (element.Type == MatElement.Compressed)
            {
                ListCompressed(element);
                // Unlike the others, a compressed element is not padded.
                position = element.End;
            }
            else
            {
                plain.List(element);
                position = element.Next;
            }
        }
    }

    private void ListCompressed(MatElement element)
    {
        using var content = new RewindingStream(() => Inflate(element));
        var reader = new MatElementReader(content, bigEndian);
        var matrix = reader.ReadTag(0, long.MaxValue);
        inflatedBytes += matrix.Size;
        ReadLimits.RequireExpansion(file.Length, inflatedBytes, file.Name);
        new MatVariableReader(file.Name, catalogue, reader, FindNumbers) { IsCompressed = true }.List(matrix);

        // Reading to the end is what checks zlib's checksum. Less than 8 bytes of padding may follow the array.
        content.Position = matrix.End;
        int extraBytes = content.ReadAtLeast(new byte[16], 16, throwOnEndOfStream: false);
        if (extraBytes >= 8)
            throw new InvalidDataException("a compressed variable is longer than it says");

        ReadNumbers FindNumbers(string name, long start, NpyType type) =>
            pool.Reader(
                $"{element.Start} {name}",
                () => Inflate(element),
                inflated => ArrayElements.InStream(inflated, start, type)
            );
    }

    private ZLibStream Inflate(MatElement element)
    {
        // ZLibStream takes the end of its input for the end of the data, and then checks nothing.
        var compressed = new RewindingStream(OpenAtElement)
        {
            AtEnd = _ => throw new InvalidDataException("a compressed variable has no end"),
        };
        return new ZLibStream(compressed, CompressionMode.Decompress);

        Stream OpenAtElement()
        {
            var stream = file.Open();
            stream.Position = element.Start;
            return stream;
        }
    }
}
