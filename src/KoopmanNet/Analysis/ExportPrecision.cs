using System.Diagnostics.CodeAnalysis;

namespace KoopmanNet;

/// <summary>The type of the numbers that an exported model takes and gives.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the words of --precision.")]
public enum ExportPrecision
{
    /// <summary>Single precision, with about 7 digits.</summary>
    Float32,

    /// <summary>Double precision, with about 16 digits, as in the library itself.</summary>
    Float64,
}
