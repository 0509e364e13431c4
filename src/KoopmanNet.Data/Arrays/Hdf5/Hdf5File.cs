using KoopmanNet.Data.Hdf5;
using PureHDF;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>Lists the datasets of an HDF5 file. NetCDF-4 files and MATLAB's v7.3 files are HDF5 files too.</summary>
internal sealed class Hdf5File(DataFile file, Catalogue catalogue)
{
    // NetCDF-4 marks a dataset that only stands for a dimension, and renames a variable that clashes with one.
    private const string BareDimension = "This is a netCDF dimension but not a netCDF variable";
    private const string ClashPrefix = "_nc4_non_coord_";

    private readonly bool isMatlab = file.Start(6).AsSpan().SequenceEqual("MATLAB"u8);

    // The names of the datasets, by which the axes that they are attached to are called.
    private readonly Dictionary<(Hdf5Source, long), string> datasetNames = [];

    public static void List(DataFile file, Catalogue catalogue) => DataFile.GuardParser(file.Name, "HDF5", () =>
        {
            var source = new Hdf5Source(file, catalogue);
            new Hdf5File(file, catalogue).List(source.Root, new EntryName("", "", Depth: 0));
            return source;
        });

    private void List(Hdf5Entry entry, EntryName name)
    {
        catalogue.CountEntry(name.Depth);
        if (isMatlab && entry.Item.AttributeExists("MATLAB_empty"))
            return;
        if (Unreadable(entry, name) is { } unreadable)
            catalogue.Add(unreadable);
        else if (entry.Item is IH5Group)
            ListMembers(entry, name);
        else if (isMatlab && entry.Item is IH5Dataset { Type.Class: H5DataTypeClass.Reference } cells)
            ListCells(entry.Source, cells, name);
        else if (entry.Item is NativeDataset dataset)
            AddDataset(entry, dataset, name);
    }

    /// <summary>What is stored in a form of its own, and only looks like an array of numbers.</summary>
    private StoredArray? Unreadable(Hdf5Entry entry, EntryName name)
    {
        var item = entry.Item;
        if (item is IH5Group && item.AttributeExists("pandas_type"))
            return name.Unreadable(file.Name, "is a pandas store. Save the frame with to_parquet or to_csv.");
        if (item is IH5Dataset { Layout.Class: H5DataLayoutClass.VirtualStorage })
            return name.Unreadable(file.Name, "is a virtual dataset. Name the files that hold its numbers instead.");
        if (!isMatlab)
            return null;
        if (item.AttributeExists("MATLAB_sparse"))
            return MatlabRefusals.Sparse(file.Name, name);
        string? matlabClass = entry.Attributes.Text("MATLAB_class");
        if (matlabClass == "char")
            return MatlabRefusals.Text(file.Name, name);
        bool isObject = matlabClass == "function_handle" || item.AttributeExists("MATLAB_object_decode");
        return isObject ? MatlabRefusals.Object(file.Name, name) : null;
    }

    private void ListMembers(Hdf5Entry group, EntryName name)
    {
        string separator = isMatlab ? "." : "/";
        foreach (var (member, entry) in group.Source.Members(group))
        {
            // MATLAB keeps the contents of cells in "#refs#", and they are reached through the cells.
            if (isMatlab && member.StartsWith('#'))
                continue;
            var memberName = name.Member(name.Depth == 0 ? "" : separator, member.Replace(ClashPrefix, ""));
            if (entry is null)
                catalogue.Add(
                    memberName.Unreadable(file.Name, "is a link to something that is missing. Restore that.")
                );
            else
                List(entry, memberName);
        }
    }

    /// <summary>A cell array, or a field of a struct array, is a dataset of references to its contents.</summary>
    private void ListCells(Hdf5Source source, IH5Dataset cells, EntryName name)
    {
        source.CountBytes(cells);
        foreach (var (index, reference) in cells.Read<NativeObjectReference1[]>().Index())
            List(source.Follow(reference), name.Cell(index + 1));
    }

    private void AddDataset(Hdf5Entry entry, NativeDataset dataset, EntryName name)
    {
        var attributes = entry.Attributes;
        datasetNames.TryAdd((entry.Source, entry.Address), name.Variable);
        if (attributes.Text("NAME")?.StartsWith(BareDimension, StringComparison.Ordinal) == true)
            return;

        var header = new ObjectHeader(entry.Source.Storage, entry.Address);
        var type = NumberType.Parse(header.Require(MessageType.Datatype));
        if (type is null || dataset.Space.Type == H5DataspaceType.Null)
        {
            catalogue.Add(
                name.Unreadable(file.Name, "does not hold plain numbers. Save it as an array of float32 or float64.")
            );
            return;
        }
        long[] shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length))];
        // MATLAB writes its column-major arrays with the axes reversed.
        if (isMatlab)
            Array.Reverse(shape);
        catalogue.Add(
            new(name.Variable, name.Label, shape, ColumnMajor: isMatlab, Open)
            {
                Attributes = attributes,
                FindDimensions = new(() => DimensionsOf(entry, name)),
            }
        );

        ArrayElements Open()
        {
            entry.Source.CountBytes(dataset);
            string place = name.In(file.Name);
            var slabs = DataFile.GuardParser(place, "HDF5", () =>
                new Hdf5Slabs(dataset, entry.Source.Storage, header, type, place)
            );
            return CfEncoding.Decode(slabs.Elements, type.Part, attributes, HasNetCdfFill(dataset, type));
        }
    }

    /// <summary>NetCDF-4 gives its default fill value to HDF5, to stand wherever nothing has been written.</summary>
    private static bool HasNetCdfFill(NativeDataset dataset, NumberType type)
    {
        if (type.IsComplex || dataset.FillValue.Value is not { } bytes || bytes.Length != type.ElementBytes)
            return false;
        Span<double> fill = stackalloc double[1];
        type.Part.Decode(bytes, fill);
        return fill[0] == CfEncoding.DefaultFill(type.Part);
    }

    private ArrayDimension?[]? DimensionsOf(Hdf5Entry entry, EntryName name)
    {
        if (entry.Attributes.Text("CLASS") == "DIMENSION_SCALE")
            return [catalogue.Dimension(name.Variable)];
        ArrayDimension? DimensionOf(long? scale) =>
            scale is { } address && datasetNames.TryGetValue((entry.Source, address), out string? own)
                ? catalogue.Dimension(own)
                : null;
        return entry.Attributes.DimensionScales()?.Select(DimensionOf).ToArray();
    }
}
