using PureHDF.Filters;

namespace KoopmanNet.Data.Hdf5;

/// <summary>The filters that a dataset's chunks went through when they were written, such as compression.</summary>
internal sealed class FilterPipeline
{
    // Filters from this id on are not built into HDF5, and have a name in the file.
    private const int FirstPluginId = 256;

    private static readonly IH5Filter[] Known =
    [
        new DeflateFilter(),
        new ShuffleFilter(),
        new Fletcher32Filter(),
        new ScaleOffsetFilter(),
        new LzfFilter(),
    ];

    private readonly List<(IH5Filter Filter, uint[] Parameters)> steps = [];

    /// <summary>Reads a dataset's filter pipeline message, if it has one.</summary>
    /// <exception cref="KoopmanException">A filter is one that is not read here.</exception>
    public FilterPipeline(Hdf5Bytes? message, string place)
    {
        if (message is null)
            return;
        bool isVersion1 = message.Byte() == 1;
        int count = message.Byte();
        message.Skip(isVersion1 ? 6 : 0);
        for (int i = 0; i < count; i++)
        {
            int id = message.Short();
            int nameBytes = isVersion1 || id >= FirstPluginId ? message.Short() : 0;
            uint[] parameters = new uint[message.Skip(2).Short()];
            string name = message.Text(nameBytes).TrimEnd('\0');
            for (int j = 0; j < parameters.Length; j++)
                parameters[j] = (uint)message.Word();
            message.Skip(isVersion1 ? 4 * (parameters.Length % 2) : 0);
            var filter = Array.Find(Known, known => known.FilterId == id) ?? throw Unknown(id, name, place);
            steps.Add((filter, parameters));
        }
    }

    /// <summary>Undoes the filters that were applied to a chunk, from the last to the first.</summary>
    public Memory<byte> Undo(Memory<byte> stored, long skippedFilters, int chunkBytes)
    {
        for (int i = steps.Count - 1; i >= 0; i--)
        {
            if ((skippedFilters & (1L << i)) != 0)
                continue;
            var (filter, parameters) = steps[i];
            stored = filter.Filter(new FilterInfo(H5FilterFlags.Decompress, parameters, chunkBytes, stored));
        }
        return stored;
    }

    private static KoopmanException Unknown(int id, string nameInFile, string place)
    {
        string name = id switch
        {
            4 => "szip",
            5 => "nbit",
            307 => "bzip2",
            32001 => "blosc",
            32004 => "lz4",
            32015 => "zstd",
            _ => nameInFile,
        };
        return new(
            $"{place} is compressed with the filter {Wording.Quote(name)} (number {id}), which is not read here. "
                + "Save it with gzip, or convert the file: h5repack -f GZIP=4, or nccopy -d 4."
        );
    }
}
