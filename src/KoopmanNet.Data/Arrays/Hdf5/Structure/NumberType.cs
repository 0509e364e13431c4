using KoopmanNet.Storage;

namespace KoopmanNet.Data.Hdf5;

/// <summary>How the elements of a dataset are stored, if each is one real or complex number.</summary>
/// <param name="Part">The type of a real number, or of each part of a complex one.</param>
/// <param name="IsComplex">Whether an element is a real part and then an imaginary part.</param>
internal sealed record NumberType(NpyType Part, bool IsComplex = false)
{
    // Classes of datatype.
    private const int Integer = 0;
    private const int FloatingPoint = 1;
    private const int Compound = 6;
    private const int Enumeration = 8;

    // Bits of a datatype's options.
    private const int BigEndianBit = 0x01;
    private const int SignedBit = 0x08;
    private const int VaxOrderBit = 0x40;

    public int Parts => IsComplex ? 2 : 1;

    public int ElementBytes => Parts * Part.Size;

    /// <summary>Reads a datatype message. Null for text, records, and numbers in a form that .NET lacks.</summary>
    public static NumberType? Parse(Hdf5Bytes message)
    {
        int classAndVersion = message.Byte();
        int options = (int)message.Number(3);
        long size = message.Word();
        return (classAndVersion & 0x0F) switch
        {
            Integer => ParseInteger(message, options, size),
            FloatingPoint => ParseFloat(message, options, size),
            Compound when options == 2 => ParseComplex(message, version: classAndVersion >> 4, size),
            Enumeration when (message.Copy().Byte() & 0x0F) == Integer => Parse(message),
            _ => null,
        };
    }

    private static NumberType? ParseInteger(Hdf5Bytes properties, int options, long size)
    {
        int firstBit = properties.Short();
        int bits = properties.Short();
        bool isSigned = (options & SignedBit) != 0;
        // A signed number that does not fill its bytes has its sign elsewhere.
        bool isPlain = firstBit == 0 && (bits == 8 * size || !isSigned);
        return isPlain ? Real(isSigned ? 'i' : 'u', size, options) : null;
    }

    private static NumberType? ParseFloat(Hdf5Bytes properties, int options, long size)
    {
        var layout = properties.Part(12);
        int exponentBits = layout.Skip(5).Byte();
        int mantissaBits = layout.Skip(1).Byte();
        bool isIeee = (size, exponentBits, mantissaBits) is (2, 5, 10) or (4, 8, 23) or (8, 11, 52);
        return isIeee && (options & VaxOrderBit) == 0 ? Real('f', size, options) : null;
    }

    private static NumberType? Real(char kind, long size, int options)
    {
        char order = (options & BigEndianBit) == 0 ? '<' : '>';
        return NpyType.Parse($"{order}{kind}{size}") is { } type ? new(type) : null;
    }

    /// <summary>A record of two like numbers. h5py calls them "r" and "i", and MATLAB "real" and "imag".</summary>
    private static NumberType? ParseComplex(Hdf5Bytes members, int version, long size)
    {
        if (size > 16 || ParseMember(members, version) is not ("r" or "real", 0, { } real))
            return null;
        var (name, offset, imaginary) = ParseMember(members, version);
        bool isComplex = name is "i" or "imag" && imaginary == real && offset == real.Part.Size && size == 2 * offset;
        return isComplex ? real with { IsComplex = true } : null;
    }

    private static (string Name, long Offset, NumberType? Type) ParseMember(Hdf5Bytes members, int version)
    {
        string name = members.TerminatedText(alignment: version < 3 ? 8 : 1);
        long offset = members.Number(version < 3 ? 4 : 1);
        // Version 1 has room for the shape of a member that is an array.
        members.Skip(version == 1 ? 28 : 0);
        bool isNumber = (members.Copy().Byte() & 0x0F) is Integer or FloatingPoint;
        return (name, offset, isNumber ? Parse(members) : null);
    }
}
