using System.Reflection;
using KoopmanNet.Storage;
using PureHDF;
using PureHDF.Filters;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>Lists the datasets of an HDF5 file, or the variables of a MATLAB v7.3 file, which is one.</summary>
internal sealed class Hdf5File(DataFile file, NativeFile root, Catalogue catalogue, bool matlab)
{
    private double storedBytes;

    static Hdf5File() => H5Filter.Register(new LzfFilter());

    public static void List(DataFile file, Catalogue catalogue) => DataFile.Library(file.Name, "HDF5", () =>
        {
            var root = catalogue.Own(H5File.Open(catalogue.Own(file.Open())));
            new Hdf5File(file, root, catalogue, file.Start(6).AsSpan().SequenceEqual("MATLAB"u8)).Walk(root, "", "", 0);
            return root;
        });

    private void Walk(IH5Object item, string variable, string label, int depth)
    {
        catalogue.Enter(depth);
        string? kind =
            matlab && item.AttributeExists("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;
        if (matlab && item.AttributeExists("MATLAB_empty"))
            return;
        if (
            kind is "char" or "function_handle"
            || (matlab && (item.AttributeExists("MATLAB_sparse") || item.AttributeExists("MATLAB_object_decode")))
        )
        {
            catalogue.Add(
                MatFile.Unreadable(
                    file.Name,
                    variable,
                    label,
                    item.AttributeExists("MATLAB_sparse") ? "sparse" : kind ?? "object"
                )
            );
        }
        else if (item is IH5Group group)
        {
            if (group.AttributeExists("pandas_type"))
            {
                catalogue.Add(
                    StoredArray.Unreadable(variable, label, () =>
                        new(
                            $"{Wording.Quote(label)} in {file.Name} is a pandas store. Save the frame with to_parquet or to_csv."
                        )
                    )
                );
                return;
            }
            string joint =
                depth == 0 ? ""
                : matlab ? "."
                : "/";
            foreach (
                var child in group
                    .Children()
                    .Where(child => !(matlab && child.Name.StartsWith('#')))
                    .OrderBy(child => child.Name, NaturalOrder.Comparer)
            )
                Walk(child, variable + joint + child.Name, label + joint + child.Name, depth + 1);
        }
        else if (item is IH5Dataset { Type.Class: H5DataTypeClass.Reference } cells && matlab)
        {
            // Cells, and the fields of a struct array, refer to their contents.
            RequireExpansion(cells);
            foreach (var (i, reference) in cells.Read<NativeObjectReference1[]>().Index())
                Walk(root.Get(reference), variable, $"{label}{{{i + 1}}}", depth + 1);
        }
        else if (item is NativeDataset dataset)
        {
            catalogue.Add(Describe(dataset, variable, label));
        }
    }

    private StoredArray Describe(NativeDataset dataset, string variable, string label)
    {
        CompoundMember[] parts = dataset.Type.Class == H5DataTypeClass.Compound ? dataset.Type.Compound.Members : [];
        bool complex =
            parts is [{ Name: "r" or "real", Offset: 0 }, { Name: "i" or "imag" }]
            && 2 * parts[1].Offset == dataset.Type.Size
            && parts[0].Type.Class == parts[1].Type.Class;
        if (
            TypeOf(complex ? parts[0].Type : dataset.Type) is not { } type
            || dataset.Space.Type == H5DataspaceType.Null
        )
            return StoredArray.Unreadable(variable, label, () =>
                new(
                    $"{Wording.Quote(label)} in {file.Name} does not hold plain numbers. Save it as an array of float32 or float64."
                )
            );
        long[] shape = [.. dataset.Space.Dimensions.Select(axis => checked((long)axis))];
        // MATLAB writes its column-major arrays with the axes reversed.
        return new(variable, label, matlab ? [.. shape.Reverse()] : shape, matlab, () =>
        {
            RequireExpansion(dataset);
            var slabs = new Slabs(dataset, type, complex ? 2 : 1, $"{Wording.Quote(label)} in {file.Name}");
            return new(
                (offset, target) => slabs.Read(offset, target, 0),
                complex ? (offset, target) => slabs.Read(offset, target, 1) : null,
                Sequential: true
            );
        });
    }

    /// <summary>A dataset can claim any size, with compressed or unwritten chunks.</summary>
    private void RequireExpansion(IH5Dataset dataset)
    {
        storedBytes += dataset.Space.Dimensions.Aggregate((double)dataset.Type.Size, (bytes, axis) => bytes * axis);
        ReadLimits.RequireExpansion(file.Length, storedBytes, file.Name);
    }

    private static NpyType? TypeOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => NpyType.Parse($"{ByteOrder(type)}f{type.Size}"),
            H5DataTypeClass.FixedPoint => NpyType.Parse(
                $"{ByteOrder(type)}{(type.FixedPoint.IsSigned ? 'i' : 'u')}{type.Size}"
            ),
            H5DataTypeClass.Enumerated => TypeOf(type.Enumeration.BaseType),
            _ => null,
        };

    /// <summary>PureHDF neither converts big-endian numbers nor says which they are, so this asks its private fields.</summary>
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

    /// <summary>Reads a dataset in slices of its first axis, each a whole number of chunks, and keeps the latest.</summary>
    private sealed class Slabs(NativeDataset dataset, NpyType type, int parts, string name)
    {
        private double[] values = [];
        private byte[] bytes = [];
        private long first,
            count;

        public void Read(long offset, Span<double> target, int part)
        {
            for (int i = 0; i < target.Length; i++, offset++)
            {
                if (offset < first || offset >= first + count)
                    count = DataFile.Library(name, "HDF5", Loader(offset));
                target[i] = values[((offset - first) * parts) + part];
            }
        }

        private Func<long> Loader(long offset) =>
            () =>
            {
                ulong[] shape = dataset.Space.Dimensions,
                    starts = new ulong[shape.Length],
                    block = [.. shape];
                long slice = shape.Skip(1).Aggregate(1L, (size, axis) => size * (long)axis);
                long chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? (long)dataset.Layout.Chunks[0] : 1;
                long slices = chunk * Math.Max(1, (1 << 18) / (slice * chunk));
                if (shape.Length > 0)
                    (starts[0], block[0]) = (
                        (ulong)(offset / slice / slices * slices),
                        (ulong)Math.Min(slices, (long)shape[0] - (offset / slice / slices * slices))
                    );
                long size = slice * (long)block.FirstOrDefault(1UL) * parts;
                ReadLimits.RequireMemory(size * (8.0 + type.Size), name);
                if (size * type.Size > ReadLimits.Numbers)
                    throw ReadLimits.TooLarge(name, "has more than 2 GB in one slice of its first axis");
                bytes = bytes.Length == size * type.Size ? bytes : new byte[size * type.Size];
                dataset.Read(bytes, shape.Length == 0 ? null : new HyperslabSelection(shape.Length, starts, block));
                values = values.Length >= size ? values : new double[size];
                type.Decode(bytes, values);
                first = slice * (long)starts.FirstOrDefault();
                return size / parts;
            };
    }
}
