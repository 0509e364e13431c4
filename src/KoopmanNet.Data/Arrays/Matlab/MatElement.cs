namespace KoopmanNet.Data;

/// <summary>A data element of a MAT file: a tag with a type and a size, and then that many bytes.</summary>
/// <param name="Type">The code of its type.</param>
/// <param name="Start">The position of its data.</param>
/// <param name="Size">The bytes of its data.</param>
/// <param name="Next">The position of the next tag, after any padding.</param>
internal readonly record struct MatElement(uint Type, long Start, long Size, long Next)
{
    /// <summary>The type of an array, whose data is further elements.</summary>
    public const uint Matrix = 14;

    /// <summary>The type of a matrix element that is compressed with zlib.</summary>
    public const uint Compressed = 15;

    public long End => Start + Size;
}
