using KoopmanNet.Data.Hdf5;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>
/// Reads a dataset in slabs, and keeps the latest. A slab is a range of the first axis that is a whole number of
/// chunks, so that reading forward decompresses each chunk once.
/// </summary>
internal sealed class Hdf5Slabs
{
    private const int PreferredElements = 1 << 18;

    private readonly NativeDataset dataset;
    private readonly NumberType type;
    private readonly string place;
    private readonly long[] shape;
    private readonly ChunkedData? chunks;

    private byte[] bytes = [];
    private double[] values = [];
    private long firstElement;
    private long elementCount;

    public Hdf5Slabs(NativeDataset dataset, Hdf5Storage storage, ObjectHeader header, NumberType type, string place)
    {
        this.dataset = dataset;
        this.type = type;
        this.place = place;
        shape = [.. dataset.Space.Dimensions.Select(length => (long)length)];
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
            return;

        // An axis with no limit has every bit set, which becomes -1.
        long[] greatestShape = [.. dataset.Space.MaxDimensions.Select(length => unchecked((long)length))];
        var filters = new FilterPipeline(header.Find(MessageType.FilterPipeline), place);
        var index = new ChunkIndex(storage, header.Require(MessageType.Layout), shape, greatestShape);
        byte[] fill = dataset.FillValue.Value is { Length: > 0 } given ? given : new byte[type.ElementBytes];
        if (fill.Length != type.ElementBytes)
            throw new InvalidDataException("its fill value is not of its type");
        chunks = new(storage, index, filters, shape, fill);
    }

    public ArrayElements Elements => new(Reader(part: 0), type.IsComplex ? Reader(part: 1) : null, Sequential: true);

    private ReadNumbers Reader(int part) => (offset, target) => Read(offset, target, part);

    private void Read(long offset, Span<double> target, int part)
    {
        int parts = type.Parts;
        for (int i = 0; i < target.Length; i++)
        {
            long element = offset + i;
            if (element < firstElement || element >= firstElement + elementCount)
                LoadSlabAround(element);
            target[i] = values[((element - firstElement) * parts) + part];
        }
    }

    private void LoadSlabAround(long element) =>
        elementCount = DataFile.GuardParser(place, "HDF5", () => Load(element));

    private long Load(long element)
    {
        long length = shape.FirstOrDefault(1);
        long sliceElements = (long)StoredArray.CountOf(shape.Skip(1));
        long chunkSlices = chunks?.ChunkSlices ?? 1;
        long slabSlices = chunkSlices * Math.Max(1, PreferredElements / (sliceElements * chunkSlices));
        long firstSlice = element / sliceElements / slabSlices * slabSlices;
        long slices = Math.Min(slabSlices, length - firstSlice);

        MakeRoom(slices * sliceElements * type.Parts);
        if (chunks is null)
            dataset.Read(bytes, Selection(firstSlice, slices));
        else
            chunks.Read(firstSlice, slices, bytes);
        type.Part.Decode(bytes, values);
        firstElement = firstSlice * sliceElements;
        return slices * sliceElements;
    }

    private HyperslabSelection? Selection(long firstSlice, long slices)
    {
        if (shape.Length == 0)
            return null;
        ulong[] starts = new ulong[shape.Length];
        starts[0] = (ulong)firstSlice;
        return new HyperslabSelection(shape.Length, starts, blocks: [(ulong)slices, .. dataset.Space.Dimensions[1..]]);
    }

    private void MakeRoom(long numbers)
    {
        long byteCount = numbers * type.Part.Size;
        ReadLimits.RequireMemory((8.0 * numbers) + byteCount, place);
        if (byteCount > ReadLimits.Numbers)
            throw ReadLimits.TooLarge(place, "has more than 2 GB in one slice of its first axis");
        if (bytes.Length != byteCount)
            bytes = new byte[byteCount];
        if (values.Length < numbers)
            values = new double[numbers];
    }
}
