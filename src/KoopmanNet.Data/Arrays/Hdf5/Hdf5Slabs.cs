using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>
/// Reads a dataset in slabs, and keeps the latest. A slab is a range of the first axis that is a whole number of
/// chunks, so that reading forward decompresses each chunk once.
/// </summary>
internal sealed class Hdf5Slabs(NativeDataset dataset, Hdf5NumberType type, string place)
{
    private const int PreferredElements = 1 << 18;

    private byte[] bytes = [];
    private double[] values = [];
    private long firstElement;
    private long elementCount;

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

    private void LoadSlabAround(long element) => elementCount = DataFile.Library(place, "HDF5", () => Load(element));

    private long Load(long element)
    {
        ulong[] shape = dataset.Space.Dimensions;
        long length = (long)shape.FirstOrDefault(1UL);
        long sliceElements = shape.Skip(1).Aggregate(1L, (count, axis) => count * (long)axis);
        long chunkSlices = dataset.Layout.Class == H5DataLayoutClass.Chunked ? (long)dataset.Layout.Chunks[0] : 1;
        long slabSlices = chunkSlices * Math.Max(1, PreferredElements / (sliceElements * chunkSlices));
        long firstSlice = element / sliceElements / slabSlices * slabSlices;
        long slices = Math.Min(slabSlices, length - firstSlice);

        MakeRoom(slices * sliceElements * type.Parts);
        dataset.Read(bytes, Selection(shape, firstSlice, slices));
        type.Part.Decode(bytes, values);
        firstElement = firstSlice * sliceElements;
        return slices * sliceElements;
    }

    private static HyperslabSelection? Selection(ulong[] shape, long firstSlice, long slices)
    {
        if (shape.Length == 0)
            return null;
        ulong[] starts = new ulong[shape.Length];
        starts[0] = (ulong)firstSlice;
        return new HyperslabSelection(shape.Length, starts, blocks: [(ulong)slices, .. shape[1..]]);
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
