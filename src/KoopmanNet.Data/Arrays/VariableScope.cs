using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>The variables that <c>data.variable</c> selects, by the names that they have within it.</summary>
internal sealed partial class VariableScope
{
    private readonly Catalogue catalogue;
    private readonly NameIndex index;

    // The struct or group that the selection is in, such as "run*/" for "run*/x".
    private readonly string parent;

    public VariableScope(Catalogue catalogue, string? selection)
    {
        this.catalogue = catalogue;
        selection = selection?.TrimStart('/');
        parent = selection?[..(selection.LastIndexOfAny(['.', '/']) + 1)] ?? "";
        All = Variable.Group(catalogue.Arrays, array => array.Variable);
        Members = selection is null ? Unwrapped() : Under(selection);
        Main = Members.Find(variable => variable.Name == "");
        index = new([.. Members.Select(variable => variable.Name!)]);
    }

    /// <summary>Every variable of the file, by its full name.</summary>
    public List<Variable> All { get; }

    public List<Variable> Members { get; }

    /// <summary>The selection itself, where it is an array rather than a struct or a group.</summary>
    public Variable? Main { get; }

    /// <summary>Whether a name could be that of a column of the main array.</summary>
    public static bool IsDefaultName(string column) => DefaultName().IsMatch(column);

    /// <summary>The variable that holds a column: within the selection, else beside it, else anywhere in the file.</summary>
    public Variable? Holding(string column)
    {
        if (Main is not null && IsDefaultName(column))
            return null;
        string name = ColumnEnding().Replace(column, "");
        if (index.Find(name) is [var at])
            return Members[at];
        return (Whole(parent + name) ?? Whole(name)) is { } found ? found with { Name = name } : null;
    }

    /// <summary>What a name or pattern matches, as one variable called "", and what is inside the structs or groups that it matches.</summary>
    private List<Variable> Under(string pattern)
    {
        var arrays = !pattern.Contains('*')
            ? catalogue.Arrays
            :
            [
                .. catalogue
                    .Arrays.Where(array => array.IsNumeric && array.Count > 1)
                    .OrderBy(array => array.Variable, NaturalOrder.Comparer),
            ];
        bool ignoreCase = !arrays.Any(array => NameWithin(pattern, array, ignoreCase: false) is not null);
        return Variable.Group(arrays.Where(array => NameWithin(pattern, array, ignoreCase) is not null), array =>
            NameWithin(pattern, array, ignoreCase)!
        );
    }

    /// <summary>What is left of an array's name after the part that a pattern matches, or null if it matches none.</summary>
    private static string? NameWithin(string pattern, StoredArray array, bool ignoreCase)
    {
        if (!pattern.Contains('*') && FilePatterns.Matches(pattern, array.Label, ignoreCase))
            return "";
        string name = array.Variable;
        for (int end = 1; end <= name.Length; end++)
        {
            if (
                (end == name.Length || name[end] is '.' or '/')
                && FilePatterns.Matches(pattern, name[..end], ignoreCase)
            )
                return name[Math.Min(end + 1, name.Length)..];
        }
        return null;
    }

    private Variable? Whole(string pattern) => Under(pattern).Find(variable => variable.Name == "");

    /// <summary>The fields of a file's only struct or group go by their own names.</summary>
    private List<Variable> Unwrapped()
    {
        string[] roots = [.. All.Select(variable => variable.Name!.Split('.', '/')[0]).Distinct()];
        return
            roots is [{ Length: > 0 } only]
            && All.All(variable => variable.Name != only)
            && Under(only) is [_, ..] fields
            ? fields
            : All;
    }

    [GeneratedRegex(@"^x[0-9]+(\.re|\.im)?$")]
    private static partial Regex DefaultName();

    /// <summary>What tells apart the columns of one variable: U[0], z.re.</summary>
    [GeneratedRegex(@"(\[[0-9]+\])?(\.re|\.im)?$")]
    private static partial Regex ColumnEnding();
}
