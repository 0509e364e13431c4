namespace KoopmanNet.Export;

/// <summary>The settings of an export as an FMU.</summary>
public sealed record FmuOptions
{
    /// <summary>The model identifier, which names the binary. The default is made from the file's name.</summary>
    /// <exception cref="KoopmanException">It is not a C identifier.</exception>
    public string? Name
    {
        get;
        init => field = value is null ? null : CText.RequireName(value);
    }

    /// <summary>Decodes and encodes again after this many steps; 0 never does. The default is the model's.</summary>
    public int? ReencodeEvery { get; init; }

    /// <summary>
    /// The C compiler for the binary, which must take GCC's flags. The default is the environment's CC, or else the
    /// first of cc, gcc and clang on the PATH.
    /// </summary>
    public string? Compiler { get; init; }
}
