using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Fills a span with consecutive elements of an array, in the order in which they are stored.</summary>
internal delegate void ReadNumbers(long offset, Span<double> target);

/// <summary>The elements of a stored array.</summary>
/// <param name="Real">Reads them, or their real parts.</param>
/// <param name="Imaginary">Reads the imaginary parts of a complex array.</param>
/// <param name="Sequential">Whether going back is slow, as in a compressed stream.</param>
internal sealed record Numbers(ReadNumbers Real, ReadNumbers? Imaginary = null, bool Sequential = false)
{
    /// <summary>Reads real numbers, or one part of NumPy's interleaved complex ones, that start at a place in a stream.</summary>
    public static ReadNumbers From(Stream stream, long start, NpyType type, int part = 0) =>
        (offset, target) =>
        {
            stream.Position = start + (offset * type.Size * type.Parts);
            if (type.Parts == 1)
            {
                type.Read(stream, target);
                return;
            }
            Span<double> pairs = stackalloc double[2048];
            for (int done = 0, count; done < target.Length; done += count)
            {
                count = Math.Min(pairs.Length / 2, target.Length - done);
                type.Read(stream, pairs[..(2 * count)]);
                for (int i = 0; i < count; i++)
                    target[done + i] = pairs[(2 * i) + part];
            }
        };

    /// <summary>The same elements, read once and kept.</summary>
    public Numbers InMemory(double count, string name)
    {
        ReadLimits.RequireMemory(count * (Imaginary is null ? 16 : 32), name);
        return new(Keep(Real), Imaginary is null ? null : Keep(Imaginary));

        ReadNumbers Keep(ReadNumbers read)
        {
            double[] all = ReadLimits.Allocate(count, name);
            read(0, all);
            return (offset, target) => all.AsSpan((int)offset, target.Length).CopyTo(target);
        }
    }
}
