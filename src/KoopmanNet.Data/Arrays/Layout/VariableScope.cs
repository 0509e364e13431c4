using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>The variables that <c>data.variable</c> selects, by the names that they have within it.</summary>
internal sealed partial class VariableScope
{
    private readonly Catalogue catalogue;
    private readonly NameIndex memberIndex;

    // The struct or group that the selection is in, such as "run*/" for "run*/x".
    private readonly string parent;

    /// <summary>Selects by a name or a pattern. With neither, the scope is the whole file.</summary>
    public VariableScope(Catalogue catalogue, string? selection)
    {
        this.catalogue = catalogue;
        selection = selection?.TrimStart('/');
        parent = VariablePath.Parent(selection ?? "");
        All = Variable.Group(catalogue.Arrays, array => array.Variable);
        Members = selection is null ? TopLevel() : Select(selection);
        Main = Members.Find(IsWholeSelection);
        memberIndex = new([.. Members.Select(variable => variable.Name!)]);
    }

    /// <summary>Every variable of the file, by its full name.</summary>
    public List<Variable> All { get; }

    /// <summary>What is selected, or what is inside the struct or group that is selected.</summary>
    public List<Variable> Members { get; }

    /// <summary>The selection itself, where it is an array rather than a struct or a group.</summary>
    public Variable? Main { get; }

    /// <summary>Whether a name could be that of a column of the main array.</summary>
    public static bool IsDefaultName(string column) => DefaultName().IsMatch(column);

    /// <summary>The variable that holds a column.</summary>
    public Variable? Holding(string column) =>
        Main is not null && IsDefaultName(column) ? null : Whole(ColumnEnding().Replace(column, ""));

    /// <summary>The variable of a name: within the selection, else beside it, else by full name.</summary>
    public Variable? Whole(string name)
    {
        if (memberIndex.Find(name) is [var member])
            return Members[member];
        var outside = Select(parent + name).Find(IsWholeSelection) ?? Select(name).Find(IsWholeSelection);
        return outside is null ? null : outside with { Name = name };
    }

    private static bool IsWholeSelection(Variable variable) => variable.Name == "";

    /// <summary>
    /// The arrays that a name or pattern matches, as one variable called "", and the variables inside the structs or
    /// groups that it matches. Case matters only where something matches with it.
    /// </summary>
    private List<Variable> Select(string pattern)
    {
        var arrays = catalogue.Arrays;
        if (pattern.Contains('*'))
        {
            var candidates = arrays.Where(array => array.HasSeveralNumbers);
            arrays = [.. candidates.OrderBy(array => array.Variable, NaturalOrder.Comparer)];
        }
        bool ignoreCase = arrays.All(array => NameWithin(pattern, array, ignoreCase: false) is null);
        string? Name(StoredArray array) => NameWithin(pattern, array, ignoreCase);
        return Variable.Group(arrays.Where(array => Name(array) is not null), array => Name(array)!);
    }

    /// <summary>What is left of an array's name after the part that a pattern matches, or null for no match.</summary>
    private static string? NameWithin(string pattern, StoredArray array, bool ignoreCase)
    {
        // A label names a single cell, as "Y{3}" does.
        if (!pattern.Contains('*') && FilePatterns.Matches(pattern, array.Label, ignoreCase))
            return "";
        string name = array.Variable;
        for (int end = 1; end < name.Length; end++)
        {
            if (VariablePath.IsSeparator(name[end]) && FilePatterns.Matches(pattern, name[..end], ignoreCase))
                return name[(end + 1)..];
        }
        return name.Length > 0 && FilePatterns.Matches(pattern, name, ignoreCase) ? "" : null;
    }

    /// <summary>The variables of the file. The members of its only struct or group go by their own names.</summary>
    private List<Variable> TopLevel()
    {
        string[] roots = [.. All.Select(variable => VariablePath.Root(variable.Name!)).Distinct()];
        if (roots is not [{ Length: > 0 } root] || All.Exists(variable => variable.Name == root))
            return All;
        var members = Select(root);
        return members.Count > 0 ? members : All;
    }

    [GeneratedRegex(@"^x[0-9]+(\.re|\.im)?$")]
    private static partial Regex DefaultName();

    /// <summary>What tells apart the columns of one variable: U[0], z.re.</summary>
    [GeneratedRegex(@"(\[[0-9]+\])?(\.re|\.im)?$")]
    private static partial Regex ColumnEnding();
}
