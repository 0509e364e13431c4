namespace KoopmanNet.Data;

/// <summary>Names the columns of variables that lie side by side: t, x0, x1, U[0], U[1], z.re, z.im.</summary>
internal static class ArrayHeader
{
    /// <summary>About what a name takes, with its place in the indexes.</summary>
    public const double BytesPerColumn = 100;

    public static Header Of(List<Variable> variables, ArraySlice[] slices, string place)
    {
        long width = slices.Sum(slice => (long)slice.Width);
        ReadLimits.RequireChannels(width, place);
        ReadLimits.RequireMemory(BytesPerColumn * width, place);

        List<string> names = [];
        Dictionary<string, int[]> groups = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (variable, slice) in variables.Zip(slices))
        {
            if (variable.Name is not null && slice.Width > 1)
                groups[variable.Name] = [.. Enumerable.Range(names.Count, slice.Width)];
            for (int column = 0; column < slice.Columns; column++)
            {
                string name = ColumnName(variable, column, slice.Columns);
                if (slice.IsComplex)
                {
                    groups[name] = [names.Count, names.Count + 1];
                    names.Add(name + ComplexChannels.RealEnding);
                    names.Add(name + ComplexChannels.ImaginaryEnding);
                }
                else
                {
                    names.Add(name);
                }
            }
        }
        bool hasNames = !variables.Exists(variable => variable.IsMain);
        return new([.. names], new ColumnKind[names.Count], hasNames) { Groups = groups };
    }

    public static void NoteComplex(string place, Notes notes) =>
        notes.Add(
            "complex",
            $"{place} is complex, so each channel becomes two: its real part (.re) and its imaginary part (.im)."
        );

    private static string ColumnName(Variable variable, int column, int columns)
    {
        if (variable.Name is null)
            return "x" + column;
        return columns == 1 ? variable.Name : $"{variable.Name}[{column}]";
    }
}
