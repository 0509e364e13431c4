namespace KoopmanNet.Data;

/// <summary>
/// The way in which one family of instruments lays out a text file, where the general rules cannot follow it. A
/// dialect shows the file as a plain table, a header and then rows, so the later stages need not know of it.
/// </summary>
internal abstract class Dialect
{
    private static readonly Func<List<string>, Dialect?>[] Known =
    [
        LabView.Recognise,
        Rigol.Recognise,
        Tektronix.Recognise,
        Yokogawa.Recognise,
        Campbell.Recognise,
        OpenFoam.Recognise,
        Fluent.Recognise,
        Grace.Recognise,
        LabelledValues.Recognise,
    ];

    /// <summary>The separator, if the dialect knows better than the general search.</summary>
    public virtual char? Separator => null;

    /// <summary>Whether the first column is the time in seconds.</summary>
    public virtual bool StartsWithSeconds => true;

    /// <summary>The dialect of a file, by its first lines that are neither empty nor comments.</summary>
    public static Dialect? Of(List<string> lines) =>
        lines.Count == 0
            ? null
            : Known.Select(recognise => recognise(lines)).FirstOrDefault(found => found is not null);

    /// <summary>The header and the rows of data.</summary>
    /// <param name="file">The file's own cells, from the top.</param>
    /// <param name="name">What messages call the file.</param>
    public abstract IEnumerable<DialectRow> Translate(CellReader file, string name);

    /// <summary>A number in a setting, with either decimal mark, or null.</summary>
    protected static double? Number(ReadOnlySpan<char> text)
    {
        char mark = text.Contains(',') ? ',' : '.';
        return NumberText.TryParse(text, mark, out double value) && double.IsFinite(value) ? value : null;
    }
}
