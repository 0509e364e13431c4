using System.Text.RegularExpressions;

namespace KoopmanNet.Workflows.Use;

/// <summary>Gives the arrays and axes of one file names that every format allows, and no name twice.</summary>
internal sealed partial class ArrayNames
{
    private readonly HashSet<string> taken = [];

    /// <summary>
    /// The name, with _ for each character that is not allowed, and one more each time that it is taken.
    /// </summary>
    public string Unique(string wanted)
    {
        string name = wanted.Length == 0 ? "_" : NotAllowed().Replace(wanted, "_");
        while (!taken.Add(name))
            name += "_";
        return name;
    }

    [GeneratedRegex(@"\W")]
    private static partial Regex NotAllowed();
}
