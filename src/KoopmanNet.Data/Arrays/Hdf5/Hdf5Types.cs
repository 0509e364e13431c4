using System.Reflection;
using KoopmanNet.Storage;
using PureHDF;

namespace KoopmanNet.Data;

/// <summary>Says how the numbers of an HDF5 datatype are stored.</summary>
internal static class Hdf5Types
{
    /// <summary>Null for text, records and other types that are not one real or complex number.</summary>
    public static Hdf5NumberType? NumberType(IH5DataType type)
    {
        bool isComplex = IsComplex(type);
        var real = RealType(isComplex ? type.Compound.Members[0].Type : type);
        return real is null ? null : new(real.Value, isComplex);
    }

    /// <summary>h5py calls the two parts "r" and "i", and MATLAB "real" and "imag".</summary>
    private static bool IsComplex(IH5DataType type) =>
        type.Class == H5DataTypeClass.Compound
        && type.Compound.Members is [{ Name: "r" or "real", Offset: 0 } real, { Name: "i" or "imag" } imaginary]
        && 2 * imaginary.Offset == type.Size
        && real.Type.Class == imaginary.Type.Class;

    private static NpyType? RealType(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => Stored('f', type),
            H5DataTypeClass.FixedPoint => Stored(type.FixedPoint.IsSigned ? 'i' : 'u', type),
            H5DataTypeClass.Enumerated => RealType(type.Enumeration.BaseType),
            _ => null,
        };

    private static NpyType? Stored(char kind, IH5DataType type) => NpyType.Parse($"{ByteOrder(type)}{kind}{type.Size}");

    /// <summary>PureHDF neither converts big-endian numbers nor tells of them, so this asks its fields.</summary>
    private static char ByteOrder(IH5DataType type)
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        static object? Get(object? owner, string name) =>
            owner?.GetType().GetField(name, Any)?.GetValue(owner)
            ?? owner?.GetType().GetProperty(name, Any)?.GetValue(owner);
        return Get(Get(Get(type, "_dataType"), "BitField"), "ByteOrder")?.ToString() switch
        {
            "LittleEndian" => '<',
            "BigEndian" => '>',
            _ => throw new NotSupportedException("The byte order of its numbers is unknown."),
        };
    }
}

/// <summary>The type of a real number, or of both parts of a complex one.</summary>
internal sealed record Hdf5NumberType(NpyType Part, bool IsComplex)
{
    public int Parts => IsComplex ? 2 : 1;
}
