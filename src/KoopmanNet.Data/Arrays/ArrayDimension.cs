namespace KoopmanNet.Data;

/// <summary>An axis of an array, as NetCDF and HDF5's dimension scales name it.</summary>
/// <param name="Name">Its full name.</param>
/// <param name="Coordinates">The variable of the same name, if there is one.</param>
internal sealed record ArrayDimension(string Name, StoredArray? Coordinates)
{
    /// <summary>Whether its name says that it counts separate runs, such as the members of an ensemble.</summary>
    public bool IsRun => OwnName is "member" or "realization" or "ensemble" || LookAlikes.IsRunName(OwnName);

    /// <summary>Whether its name or its CF attributes say that it is time.</summary>
    public bool IsTime
    {
        get
        {
            var attributes = Coordinates?.Attributes;
            return OwnName is "t" or "time" or "times" or "time_counter" or "valid_time"
                || attributes?.Text("axis") == "T"
                || attributes?.Text("standard_name") == "time"
                || attributes?.Text("units")?.Contains(" since ", StringComparison.Ordinal) == true;
        }
    }

    private string OwnName => VariablePath.Leaf(Name).ToLowerInvariant();
}
