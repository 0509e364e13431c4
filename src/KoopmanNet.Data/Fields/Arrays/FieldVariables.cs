namespace KoopmanNet.Data;

/// <summary>Picks the variables of a file that would be the states of a field.</summary>
internal static class FieldVariables
{
    // A list of more states than this names columns, not variables.
    private const int MostVariables = 100;

    /// <summary>
    /// Those that the model or data.states name; else the one that data.variable selects; else all the
    /// <see cref="Likeliest"/>, between which the user must then choose. Empty if the names are not of variables.
    /// </summary>
    public static List<Variable> Choose(VariableScope scope, ReadOptions options)
    {
        var grid = options.Model?.Grid;
        bool namesOne = grid is null ? options.States is not { Count: > 0 } : grid.Variables.Count == 1;
        if (namesOne && scope.Main is { } main)
            return [main];

        var names = grid?.Variables ?? options.States ?? [];
        List<Variable> named = [.. names.Take(MostVariables).Select(scope.Whole).OfType<Variable>()];
        if (names.Count > 0 && named.Count == names.Count && named.TrueForAll(variable => variable.First.Rank > 0))
        {
            // A model of an array with no name calls it x, and a file may have a coordinate of that name.
            if (grid is null || named[0].First.Count >= grid.Points)
                return named;
        }
        return namesOne ? Likeliest(scope.Members, options) : [];
    }

    /// <summary>
    /// The variables that have the largest shape, apart from coordinates and those with another role.
    /// </summary>
    public static List<Variable> Likeliest(List<Variable> variables, ReadOptions options)
    {
        var taken = options.Inputs?.ToHashSet(StringComparer.OrdinalIgnoreCase) ?? [];
        var candidates = variables.FindAll(variable =>
            variable.IsCandidate && !taken.Contains(variable.Name!) && !DescribesOthers(variable, variables)
        );
        long[]? shape = candidates.MaxBy(variable => variable.First.Count)?.First.Shape;
        return candidates.FindAll(variable => variable.First.Shape.SequenceEqual(shape));
    }

    /// <summary>What the states of a variable are called.</summary>
    public static string StateName(Variable variable)
    {
        string name = variable.Name is { Length: > 0 } own ? own : VariablePath.Leaf(variable.First.Variable);
        return name.Length == 0 || name.StartsWith("arr_", StringComparison.Ordinal) ? FieldNames.Unnamed : name;
    }

    /// <summary>Whether the CF attributes of another variable name this one as its coordinates or bounds.</summary>
    private static bool DescribesOthers(Variable variable, List<Variable> variables)
    {
        if (variable.First.Dimensions is not { } dimensions || variables.Count > MostVariables)
            return false;
        string name = VariablePath.Leaf(variable.First.Variable);
        bool Names(Variable other, string attribute) =>
            other.First.Attributes?.Text(attribute)?.Split(' ').Contains(name) == true;
        return dimensions.Any(dimension => dimension?.Coordinates == variable.First)
            || variables.Exists(other => Names(other, "coordinates") || Names(other, "bounds"));
    }
}
