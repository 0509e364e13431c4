namespace KoopmanNet.Export;

/// <summary>The settings of an export as C source.</summary>
public sealed record COptions
{
    /// <summary>The name of the two files, and the prefix of everything that the header declares.</summary>
    /// <exception cref="KoopmanException">It is not a C identifier.</exception>
    public string Name
    {
        get;
        init => field = CText.RequireName(value);
    } = "koopman_model";

    /// <summary>Whether the code takes, gives and computes in <c>double</c>, the default, or in <c>float</c>.</summary>
    public ExportPrecision Precision { get; init; } = ExportPrecision.Float64;

    /// <summary>Decodes and encodes again after this many steps; 0 never does. The default is the model's.</summary>
    public int? ReencodeEvery { get; init; }

    /// <summary>The file name of the header.</summary>
    public string HeaderFile => Name + ".h";

    /// <summary>The file name of the source.</summary>
    public string SourceFile => Name + ".c";
}
