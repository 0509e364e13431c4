using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>Lists the datasets of an HDF5 file, or the variables of a MATLAB v7.3 file, which is one.</summary>
internal sealed class Hdf5File(DataFile file, NativeFile root, Catalogue catalogue)
{
    private readonly bool isMatlab = file.Start(6).AsSpan().SequenceEqual("MATLAB"u8);
    private double openedBytes;

    static Hdf5File() => H5Filter.Register(new LzfFilter());

    public static void List(DataFile file, Catalogue catalogue) => DataFile.Library(file.Name, "HDF5", () =>
        {
            var root = catalogue.Own(H5File.Open(catalogue.Own(file.Open())));
            new Hdf5File(file, root, catalogue).List(root, new EntryName("", "", Depth: 0));
            return root;
        });

    private void List(IH5Object item, EntryName name)
    {
        catalogue.CountEntry(name.Depth);
        if (isMatlab && item.AttributeExists("MATLAB_empty"))
            return;
        if (Unreadable(item, name) is { } unreadable)
            catalogue.Add(unreadable);
        else if (item is IH5Group group)
            ListMembers(group, name);
        else if (isMatlab && item is IH5Dataset { Type.Class: H5DataTypeClass.Reference } cells)
            ListCells(cells, name);
        else if (item is NativeDataset dataset)
            catalogue.Add(Describe(dataset, name));
    }

    /// <summary>What MATLAB and pandas store in forms of their own, which only look like arrays of numbers.</summary>
    private StoredArray? Unreadable(IH5Object item, EntryName name)
    {
        if (item is IH5Group && item.AttributeExists("pandas_type"))
            return name.Unreadable(file.Name, "is a pandas store. Save the frame with to_parquet or to_csv.");
        if (!isMatlab)
            return null;
        if (item.AttributeExists("MATLAB_sparse"))
            return MatlabRefusals.Sparse(file.Name, name);
        string? matlabClass = item.AttributeExists("MATLAB_class")
            ? item.Attribute("MATLAB_class").Read<string>()
            : null;
        if (matlabClass == "char")
            return MatlabRefusals.Text(file.Name, name);
        bool isObject = matlabClass == "function_handle" || item.AttributeExists("MATLAB_object_decode");
        return isObject ? MatlabRefusals.Object(file.Name, name) : null;
    }

    private void ListMembers(IH5Group group, EntryName name)
    {
        string separator = isMatlab ? "." : "/";
        // MATLAB keeps the contents of cells in "#refs#", and they are reached through the cells.
        var members = group.Children().Where(member => !(isMatlab && member.Name.StartsWith('#')));
        foreach (var member in members.OrderBy(member => member.Name, NaturalOrder.Comparer))
            List(member, name.Member(name.Depth == 0 ? "" : separator, member.Name));
    }

    /// <summary>A cell array, or a field of a struct array, is a dataset of references to its contents.</summary>
    private void ListCells(IH5Dataset cells, EntryName name)
    {
        CountBytes(cells);
        foreach (var (index, reference) in cells.Read<NativeObjectReference1[]>().Index())
            List(root.Get(reference), name.Cell(index + 1));
    }

    private StoredArray Describe(NativeDataset dataset, EntryName name)
    {
        if (Hdf5Types.NumberType(dataset.Type) is not { } type || dataset.Space.Type == H5DataspaceType.Null)
            return name.Unreadable(
                file.Name,
                "does not hold plain numbers. Save it as an array of float32 or float64."
            );
        long[] shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length))];
        // MATLAB writes its column-major arrays with the axes reversed.
        if (isMatlab)
            Array.Reverse(shape);
        return new(name.Variable, name.Label, shape, ColumnMajor: isMatlab, () =>
        {
            CountBytes(dataset);
            return new Hdf5Slabs(dataset, type, name.In(file.Name)).Elements;
        });
    }

    /// <summary>With compressed or unwritten chunks, a dataset can claim any size.</summary>
    private void CountBytes(IH5Dataset dataset)
    {
        openedBytes += dataset.Space.Dimensions.Aggregate((double)dataset.Type.Size, (bytes, length) => bytes * length);
        ReadLimits.RequireExpansion(file.Length, openedBytes, file.Name);
    }
}
