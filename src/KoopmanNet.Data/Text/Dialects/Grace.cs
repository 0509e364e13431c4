using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// The .xvg files of GROMACS. Lines that start with @ describe a plot, whose legends name the columns.
/// </summary>
internal sealed partial class Grace : Dialect
{
    /// <summary>The lines are split here, since a title may hold any quotes.</summary>
    public override char? Separator => Separators.OneColumn;

    /// <summary>The label of the first column gives its unit.</summary>
    public override bool StartsWithSeconds => false;

    public static Dialect? Recognise(List<string> lines) =>
        lines.TakeWhile(line => CellReader.Trim(line) is ['@', ..]).Count() > 1 ? new Grace() : null;

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        Dictionary<string, string> labels = [];
        bool isNamed = false;
        while (file.Next())
        {
            string line = CellReader.Trim(file.Text).ToString();
            if (Label().Match(line) is { Success: true } label)
                labels[label.Groups["of"].Value] = label.Groups["text"].Value;
            if (file.IsComment || line is "" or ['@', ..])
                continue;
            string[] cells = LineSplitter.Cells(line, LineSplitter.WhiteSpace);
            if (!isNamed)
                yield return new() { Cells = Names(labels, cells.Length - 1), IsAdded = true };
            isNamed = true;
            yield return new() { Cells = cells };
        }
    }

    private static string[] Names(Dictionary<string, string> labels, int series)
    {
        string Fallback(int set) => series == 1 ? labels.GetValueOrDefault("yaxis", "s0") : $"s{set}";

        var legends = Enumerable.Range(0, series).Select(set => labels.GetValueOrDefault($"s{set}", Fallback(set)));
        return [labels.GetValueOrDefault("xaxis", "x"), .. legends];
    }

    [GeneratedRegex("""^@\s*(?<of>[xy]axis|s[0-9]+)\s+(label|legend)\s+"(?<text>.+)"$""", RegexOptions.ExplicitCapture)]
    private static partial Regex Label();
}
