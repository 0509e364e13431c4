using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>A layer in a model file that is being read.</summary>
/// <param name="Archive">The file.</param>
/// <param name="Fields">The layer's entry in the manifest.</param>
/// <param name="Name">What the names of its arrays start with.</param>
/// <param name="Inputs">The numbers that it takes.</param>
internal sealed record StoredLayer(ModelArchive Archive, ModelField Fields, string Name, int Inputs)
{
    public bool Has(string array) => Archive.Has($"{Name}.{array}");

    public double[] Vector(string array, int length) => Archive.Vector($"{Name}.{array}", length);

    /// <summary>A matrix with a column for each input, and any number of rows unless that is given.</summary>
    public Mat<double> Matrix(string array, int? rows = null) => Archive.Matrix($"{Name}.{array}", rows, Inputs);

    /// <summary>A layer inside this one.</summary>
    public StoredLayer Part(string part, int inputs) => this with { Name = $"{Name}.{part}", Inputs = inputs };
}
