using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>The constant arrays of a source file, named as in the model file. Each method gives the C name.</summary>
internal sealed class CConstants(ExportPrecision precision)
{
    private readonly UniqueNames names = new();
    private readonly List<string> definitions = [];

    public IReadOnlyList<string> Definitions => definitions;

    public int BytesOfNumber => precision == ExportPrecision.Float32 ? sizeof(float) : sizeof(double);

    /// <summary>What they take together.</summary>
    public long Bytes { get; private set; }

    public string Number(double value) => CText.Literal(value, precision);

    public string Vector(string name, double[] values) =>
        Define("real", name, [.. values.Select(Number)], BytesOfNumber);

    /// <summary>Column after column, so that a product runs along the rows with no sum waiting for another.</summary>
    public string Matrix(string name, Mat<double> matrix)
    {
        string identifier = Vector(name, matrix.Transposed().Data);
        definitions[^1] = $"/* {matrix.Rows} by {matrix.Cols}, column after column. */\n{definitions[^1]}";
        return identifier;
    }

    public string Indexes(string name, int[] indexes) =>
        Define("int", name, [.. indexes.Select(index => $"{index}")], sizeof(int));

    private string Define(string type, string name, string[] literals, int bytesOfEntry)
    {
        string identifier = names.Take(CText.Identifier(name));
        definitions.Add(CText.Array(type, identifier, literals));
        Bytes += (long)literals.Length * bytesOfEntry;
        return identifier;
    }
}
