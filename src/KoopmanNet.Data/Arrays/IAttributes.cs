using KoopmanNet.Storage;

namespace KoopmanNet.Data;

/// <summary>The named values that HDF5 and NetCDF attach to an array, such as its units.</summary>
internal interface IAttributes
{
    /// <summary>Null if there is no such attribute, or it is not text.</summary>
    string? Text(string name);

    /// <summary>Null if there is no such attribute, or it is not numbers.</summary>
    NumberAttribute? Numbers(string name);
}

/// <summary>The numbers of an attribute, and the type in which the file has them.</summary>
internal sealed record NumberAttribute(double[] Values, NpyType Type);
