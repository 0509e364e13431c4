namespace KoopmanNet.Data;

/// <summary>The arrays of a file, and the streams that stay open to read them.</summary>
internal sealed class Catalogue(string name) : IDisposable
{
    private readonly List<IDisposable> owned = [];
    private readonly List<StoredArray> arrays = [];
    private int entries;

    public IReadOnlyList<StoredArray> Arrays => arrays;

    public static Catalogue Of(DataFile file, Action<DataFile, Catalogue> list)
    {
        var catalogue = new Catalogue(file.Name);
        try
        {
            list(file, catalogue);
            return catalogue;
        }
        catch
        {
            catalogue.Dispose();
            throw;
        }
    }

    public void Add(StoredArray array)
    {
        if (array.Count > 0)
            arrays.Add(array);
    }

    /// <summary>Counts an array, cell, struct or group against the limits.</summary>
    public void Enter(int depth)
    {
        if (depth > ReadLimits.Nesting)
            throw new KoopmanException(
                $"{name} nests cells, structs or groups more than {ReadLimits.Nesting} deep, which is the limit. "
                    + "Save the data in a file of its own."
            );
        if (++entries > ReadLimits.Entries)
            throw new KoopmanException(
                $"{name} holds more than {ReadLimits.Entries} arrays, which is the limit. "
                    + "Stack the runs into one array, or spread them over several files."
            );
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    /// <summary>The value of a variable that is a single real number, whatever the case of its name and the struct that it is in.</summary>
    public double? Scalar(string variable)
    {
        if (
            arrays.FindAll(array =>
                array.Variable.Split('.', '/')[^1].Equals(variable, StringComparison.OrdinalIgnoreCase)
            )
            is not [{ IsNumeric: true, Count: 1 } scalar]
        )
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
