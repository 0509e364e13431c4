namespace KoopmanNet.Data;

/// <summary>Finds the columns that a user names, and refuses a name that fits none or several.</summary>
internal static class ColumnSearch
{
    /// <summary>The columns of some names, each of which may stand for a group.</summary>
    public static int[] Columns(this Table table, IEnumerable<string> names, string? setting) =>
        [
            .. names.SelectMany(name =>
                table.Header.Groups.GetValueOrDefault(name) ?? [table.Column(name, setting)!.Value]
            ),
        ];

    /// <summary>The column of a name, or null for no name. <paramref name="setting"/> is the key at fault.</summary>
    public static int? Column(this Table table, string? name, string? setting)
    {
        if (name is null)
            return null;
        return table.Header.Find(name) switch
        {
            [var column] => column,
            [] => throw Unknown(table, name, setting),
            var several => throw Ambiguous(table, name, several, setting),
        };
    }

    public static KoopmanException Ambiguous(Table table, string name, IEnumerable<int> columns, string? setting)
    {
        string choices = string.Join(" or ", columns.Take(5).Select(table.Header.Describe));
        return new($"In {table.Name}, {Wording.Quote(name)} could be {choices}. Give each column a name of its own.")
        {
            Setting = setting,
        };
    }

    private static KoopmanException Unknown(Table table, string name, string? setting)
    {
        string columnsAre = table.Header.HasNames ? "Its columns are" : "It has no header, so its columns are called";
        return new(
            $"{table.Name} has no column {Wording.Quote(name)}. "
                + $"{columnsAre} {Wording.Names(table.Header.Names)}. Use one of those names."
        )
        {
            Setting = setting,
        };
    }
}
