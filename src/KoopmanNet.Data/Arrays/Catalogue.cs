namespace KoopmanNet.Data;

/// <summary>The arrays of a file, and the streams that stay open to read them. Each format fills one.</summary>
internal sealed class Catalogue(string fileName) : IDisposable
{
    private readonly List<IDisposable> owned = [];
    private readonly List<StoredArray> arrays = [];
    private int entries;

    public string FileName => fileName;

    public IReadOnlyList<StoredArray> Arrays => arrays;

    /// <summary>Whether the file names the axes of an array that has more than a table has.</summary>
    public bool HasDimensions => arrays.Exists(array => array is { Rank: > 2, Dimensions: not null });

    /// <summary>Lists a file with the reader of its format.</summary>
    public static Catalogue Of(DataFile file, Action<DataFile, Catalogue> list)
    {
        var catalogue = new Catalogue(file.Name);
        try
        {
            list(file, catalogue);
            SimulinkLog.Recognise(catalogue);
            return catalogue;
        }
        catch
        {
            catalogue.Dispose();
            throw;
        }
    }

    /// <summary>Adds an array, unless it is empty.</summary>
    public void Add(StoredArray array)
    {
        if (array.Count > 0)
            arrays.Add(array);
    }

    /// <summary>Puts another description in the place of each array's.</summary>
    public void Replace(Func<StoredArray, StoredArray> describe)
    {
        for (int i = 0; i < arrays.Count; i++)
            arrays[i] = describe(arrays[i]);
    }

    /// <summary>The axis of this name. A vector of the same name holds its coordinates.</summary>
    public ArrayDimension Dimension(string name) =>
        new(name, arrays.Find(array => array is { Rank: 1, IsNumeric: true } && array.Variable == name));

    /// <summary>Counts an array, cell, struct or group against the limits.</summary>
    /// <param name="depth">How many cells, structs or groups it is inside.</param>
    public void CountEntry(int depth)
    {
        if (depth > ReadLimits.Nesting)
        {
            throw new KoopmanException(
                $"{fileName} nests cells, structs or groups more than {ReadLimits.Nesting} deep, which is the limit. "
                    + "Save the data in a file of its own."
            );
        }
        entries++;
        if (entries > ReadLimits.Entries)
        {
            throw new KoopmanException(
                $"{fileName} holds more than {ReadLimits.Entries} arrays, which is the limit. "
                    + "Stack the runs into one array, or spread them over several files."
            );
        }
    }

    /// <summary>Keeps a resource open until the catalogue is disposed.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    /// <summary>
    /// The value of the only variable of this name, if it is a single number. The case of the name does not matter,
    /// nor does the struct or group that it is in.
    /// </summary>
    public double? Scalar(string name)
    {
        var matches = arrays.FindAll(array =>
            VariablePath.Leaf(array.Variable).Equals(name, StringComparison.OrdinalIgnoreCase)
        );
        if (matches is not [{ IsSingleNumber: true } scalar])
            return null;
        Span<double> value = stackalloc double[1];
        scalar.Open().Real(0, value);
        return value[0];
    }

    public void Dispose()
    {
        for (int i = owned.Count - 1; i >= 0; i--)
            owned[i].Dispose();
    }
}
