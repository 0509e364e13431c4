namespace KoopmanNet.Data;

/// <summary>The entries of a MATLAB file, of any version, that are not arrays of numbers.</summary>
internal static class MatlabRefusals
{
    public static StoredArray Text(string file, EntryName name) =>
        name.Unreadable(file, "is text, not numbers. Choose another variable.");

    public static StoredArray Sparse(string file, EntryName name) =>
        name.Unreadable(file, "is a sparse matrix. Save it as full(...).");

    public static StoredArray Object(string file, EntryName name) =>
        name.Unreadable(
            file,
            "is a MATLAB object, such as a table. "
                + "Save its numbers as a plain array (table2array), or write them as CSV (writetable)."
        );
}
