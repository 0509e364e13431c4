using System.Runtime.InteropServices;
using KoopmanNet.Data.Hdf5;
using PureHDF;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>The attributes of an HDF5 dataset or group, each read when it is asked for.</summary>
internal sealed class Hdf5Attributes(Hdf5Entry owner) : IAttributes
{
    private readonly string file = owner.Source.File.Name;

    public string? Text(string name) =>
        DataFile.GuardParser(file, "HDF5", () =>
            Find(name) is { Type.Class: H5DataTypeClass.String or H5DataTypeClass.VariableLength } attribute
                ? attribute.Read<string[]>().FirstOrDefault()?.TrimEnd('\0')
                : null
        );

    public NumberAttribute? Numbers(string name) =>
        DataFile.GuardParser(file, "HDF5", () => Find(name) is { } attribute ? ReadNumbers(attribute) : null);

    /// <summary>For each axis, the address of the dataset that is attached to it as its scale, if one is.</summary>
    public long?[]? DimensionScales()
    {
        if (Find("DIMENSION_LIST") is not { } list)
            return null;
        var scales = DataFile.GuardParser(file, "HDF5", () => list.Read<NativeObjectReference1[]?[]>());
        return [.. scales.Select(attached => attached is [var scale, ..] ? AddressOf(scale) : (long?)null)];
    }

    /// <summary>A reference to an object is the address of its header.</summary>
    public static long AddressOf(NativeObjectReference1 reference) =>
        MemoryMarshal.Cast<NativeObjectReference1, long>([reference])[0];

    private IH5Attribute? Find(string name) =>
        owner.Item.AttributeExists(name)
        && owner.Item.Attribute(name) is { Space.Type: not H5DataspaceType.Null } attribute
            ? attribute
            : null;

    private NumberAttribute? ReadNumbers(IH5Attribute attribute)
    {
        var storage = owner.Source.Storage;
        long count = attribute.Space.Dimensions.Aggregate(1L, (product, length) => checked(product * (long)length));
        return NumberAttributes.Find(storage, new ObjectHeader(storage, owner.Address), attribute.Name, count);
    }
}
