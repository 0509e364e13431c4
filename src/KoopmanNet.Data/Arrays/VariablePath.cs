namespace KoopmanNet.Data;

/// <summary>The parts of a variable's full name: "log.t" in a MATLAB struct, or "run1/x" in an HDF5 group.</summary>
internal static class VariablePath
{
    private static readonly char[] Separators = ['.', '/'];

    public static bool IsSeparator(char character) => character is '.' or '/';

    /// <summary>The outermost struct or group, or the whole name if it is in none.</summary>
    public static string Root(string name) => name.Split(Separators)[0];

    /// <summary>The struct or group that it is in, with the separator after it, or "".</summary>
    public static string Parent(string name) => name[..(name.LastIndexOfAny(Separators) + 1)];

    /// <summary>The name within its struct or group.</summary>
    public static string Leaf(string name) => name[Parent(name).Length..];

    /// <summary>What messages call an array, or one run of it: "'Y{3}' in data.mat", "run 2 in data.npy".</summary>
    public static string Place(string file, string label) => label.Length == 0 ? file : $"{Describe(label)} in {file}";

    /// <summary>The runs of a file's only array have numbers for labels.</summary>
    public static string Describe(string label) =>
        label is [>= '0' and <= '9', ..] ? "run " + label : Wording.Quote(label);
}
