using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>Fills a span with consecutive elements of an array, in the order in which they are stored.</summary>
internal delegate void ReadNumbers(long offset, Span<double> target);

/// <summary>Reads the elements of a stored array, whatever its format.</summary>
/// <param name="Real">Reads them, or their real parts.</param>
/// <param name="Imaginary">Reads the imaginary parts of a complex array.</param>
/// <param name="Sequential">Whether going back is slow, as in a compressed stream.</param>
internal sealed record ArrayElements(ReadNumbers Real, ReadNumbers? Imaginary = null, bool Sequential = false)
{
    private const int PairsPerRead = 1024;

    public bool IsComplex => Imaginary is not null;

    /// <summary>The real numbers in one element.</summary>
    public int Parts => IsComplex ? 2 : 1;

    /// <summary>Reads numbers that lie one after another in a stream.</summary>
    /// <param name="stream">The stream, whose position may be set.</param>
    /// <param name="start">The position of the first number.</param>
    /// <param name="type">How the numbers are stored.</param>
    /// <param name="part">For complex numbers stored in pairs: 0 for the real parts, 1 for the imaginary.</param>
    public static ReadNumbers InStream(Stream stream, long start, NpyType type, int part = 0) =>
        (offset, target) =>
        {
            stream.Position = start + (offset * type.Size * type.Parts);
            if (type.Parts == 1)
                type.Read(stream, target);
            else
                ReadPartOfPairs(stream, type, part, target);
        };

    public static ReadNumbers InArray(double[] numbers) =>
        (offset, target) => numbers.AsSpan((int)offset, target.Length).CopyTo(target);

    /// <summary>Part 0 is the real part, and part 1 the imaginary.</summary>
    public ReadNumbers Part(int part) => part == 0 ? Real : Imaginary!;

    /// <summary>The same elements, read once and kept.</summary>
    public ArrayElements InMemory(double count, string name)
    {
        // The rows that are copied out of them take as much memory again.
        ReadLimits.RequireMemory(2 * sizeof(double) * count * Parts, name);
        var real = Load(Real, count, name);
        var imaginary = Imaginary is null ? null : Load(Imaginary, count, name);
        return new(real, imaginary);
    }

    private static ReadNumbers Load(ReadNumbers read, double count, string name)
    {
        double[] all = ReadLimits.Allocate(count, name);
        read(0, all);
        return InArray(all);
    }

    private static void ReadPartOfPairs(Stream stream, NpyType type, int part, Span<double> target)
    {
        Span<double> pairs = stackalloc double[2 * PairsPerRead];
        while (!target.IsEmpty)
        {
            int count = Math.Min(PairsPerRead, target.Length);
            type.Read(stream, pairs[..(2 * count)]);
            for (int i = 0; i < count; i++)
                target[i] = pairs[(2 * i) + part];
            target = target[count..];
        }
    }
}
