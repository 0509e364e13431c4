using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Tables with a row for each reading: a time, a tag that says what was read, and a value.</summary>
internal static partial class LongFormat
{
    private const int MostColumns = 20;

    /// <summary>The table with a column for each tag, if the options name its tag column, and else itself.</summary>
    public static Table Widen(Table table, ReadOptions options, Notes notes)
    {
        // A file for a model may have the model's columns already.
        if (options.Tag is null || (options.Model is not null && !table.Header.Has(options.Tag)))
            return table;
        return new PivotTable(table, options, notes) { Name = table.Name, RunName = table.RunName };
    }

    /// <summary>
    /// The columns that could hold tags, the likeliest first, each with the column of its values. Names decide, since
    /// a table of runs with one state has the same shape.
    /// </summary>
    public static IEnumerable<(int Tag, int Value)> Candidates(Header header, IEnumerable<int> free)
    {
        int[] columns = [.. free.Take(MostColumns + 1)];
        if (!header.HasNames || columns.Length > MostColumns)
            return [];
        bool IsCalled(int column, Regex names) => names.IsMatch(NameIndex.Bare(header.Names[column]));

        int[] numbers = [.. columns.Where(column => header.Kinds[column] == ColumnKind.Number)];
        int[] tags = [.. columns.Where(column => IsCalled(column, TagName()))];
        int[] values = [.. columns.Except(tags).Where(column => IsCalled(column, ValueName()))];
        if (values is [var value])
        {
            var texts = columns.Where(column =>
                column != value && header.Kinds[column] == ColumnKind.Text && !IsCalled(column, NotTagName())
            );
            // Beside other measurements, a column called value is just one more of them.
            bool isAlone = numbers.All(column => column == value || IsCalled(column, NotTagName()));
            return tags.Union(isAlone ? texts : []).Select(tag => (tag, value));
        }
        // A tag that is a number could as well be a measurement, so only the name of the values vouches for it.
        return numbers is [var only] ? tags.Where(tag => tag != only).Select(tag => (tag, only)) : [];
    }

    /// <summary>The column of values, if it is called so and is the only one beside a time.</summary>
    public static int? OnlyValues(Header header, IEnumerable<int> free)
    {
        int[] columns = [.. free.Take(3)];
        bool IsValues(int column) => ValueName().IsMatch(NameIndex.Bare(header.Names[column]));

        return columns.Length == 2 && columns.Where(IsValues).ToArray() is [var value] ? value : null;
    }

    public static string Advice(Header header, (int Tag, int Value) columns) =>
        $"If each row is one reading, set data.tag to {header.List([columns.Tag])} "
        + $"and data.value to {header.List([columns.Value])}, which gives each tag a column.";

    [GeneratedRegex(
        "^((tag|signal|sensor|channel|point|variable|parameter|metric|entity|item|measurement)(name|id|path)?"
            + "|field|var|name|key|topic)$"
    )]
    private static partial Regex TagName();

    [GeneratedRegex("^((measured|raw|tag|var|float)?val(ue)?|reading|state|wert|valeur|valor)$")]
    private static partial Regex ValueName();

    [GeneratedRegex("^(units?|uom|quality|status|flags?|marker|comments?|notes?|remarks?|description|result|table)$")]
    private static partial Regex NotTagName();
}
