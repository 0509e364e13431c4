namespace KoopmanNet.Data;

/// <summary>What the name and the shape of a variable say of its role.</summary>
internal static class VariableRoles
{
    // An array called u that is wider than this is a field, such as the solution of a PDE.
    private const int MostInputs = 12;

    public static bool IsTime(Variable variable)
    {
        string name = VariablePath.Leaf(variable.Name!);
        bool isNamed = LookAlikes.IsTimeName(name) || LookAlikes.IsTimeName(name.Split('_')[0]);
        return isNamed && (variable.IsVector || variable.First.IsSingleNumber);
    }

    /// <summary>Those of some variables that seem to drive the system.</summary>
    public static List<Variable> Inputs(List<Variable> variables)
    {
        string[] names = [.. variables.Select(variable => VariablePath.Leaf(variable.Name!))];
        bool IsInput(Variable variable, int index) =>
            (variable.IsVector || variable.First.Shape.TakeLast(2).DefaultIfEmpty().Min() <= MostInputs)
            && InputNames.IsCertain(names[index], names);
        return [.. variables.Where(IsInput)];
    }

    public static string InputFinding(IReadOnlyList<string> inputs) =>
        $"{Wording.Names(inputs)} {Wording.Is(inputs.Count)} taken to drive the system. If that is wrong, "
        + "name the inputs with --set data.inputs=[NAME], or none with --set data.inputs=[].";
}
