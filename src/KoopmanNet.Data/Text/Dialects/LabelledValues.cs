using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// Lines in which each value has its label, as microcontrollers print them: "a:1.5, b:2", "a=1.5 b=2", or a flat JSON
/// object. A serial monitor may put its clock and an arrow in front, and the values then need no labels.
/// </summary>
internal sealed partial class LabelledValues(List<string> labels) : Dialect
{
    private const int LongestLine = 10_000;

    // The other lines may be the messages of a board that starts.
    private const double LeastShare = 0.8;

    /// <summary>The lines are split here.</summary>
    public override char? Separator => Separators.OneColumn;

    public override bool StartsWithSeconds => false;

    public static Dialect? Recognise(List<string> lines)
    {
        // The last line may be cut short.
        if (!lines.TakeLast(2).Any(line => Values(line).Length > 0))
            return null;
        var rows = lines.Select(line => Values(line)).Where(values => values.Length > 0).ToList();
        var labels = rows.SelectMany(values => values.Select(value => value.Label)).Distinct();
        return rows.Count >= LeastShare * lines.Count ? new LabelledValues([.. labels]) : null;
    }

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        bool isNamed = false;
        while (file.Next())
        {
            var values = file.IsComment ? [] : Values(file.Text);
            if (values.Length > 0 && !isNamed)
                yield return new() { Cells = [.. labels], IsAdded = true };
            isNamed |= values.Length > 0;
            if (isNamed)
                yield return new()
                {
                    Cells = values.Length > 0 ? Cells(values, file.Line, name) : [file.Text.ToString()],
                };
        }
    }

    /// <summary>None for a line that is anything else.</summary>
    private static (string Label, string Text)[] Values(ReadOnlySpan<char> text)
    {
        if (text.Length > LongestLine || !text.ContainsAny(':', '='))
            return [];
        string line = CellReader.Trim(text).ToString();
        var clock = Clock().Match(line);
        string rest = line[clock.Length..];
        (string, string)[] values = [.. Labelled(rest)];
        if (!clock.Success)
            return values;
        if (values.Length == 0)
            values = [.. Unlabelled(rest)];
        return values.Length == 0 ? [] : [("clock", clock.Groups["time"].Value), .. values];
    }

    private static IEnumerable<(string, string)> Labelled(string line)
    {
        var groups = Pairs().Match(line).Groups;
        string[] texts = [.. groups["value"].Captures.Select(value => value.Value)];
        var names = groups["label"].Captures.Select(label => label.Value);
        return texts.Any(text => NumberText.IsNumber(text)) ? names.Zip(texts) : [];
    }

    private static IEnumerable<(string, string)> Unlabelled(string line)
    {
        string[] texts = line.Split([',', ';', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        bool areNumbers = texts.All(text => NumberText.IsNumber(text) || NumberText.IsMissing(text));
        return areNumbers ? texts.Select((text, place) => ($"value{place + 1}", text)) : [];
    }

    private string[] Cells((string Label, string Text)[] values, long line, string name)
    {
        string[] cells = [.. labels.Select(_ => "")];
        foreach (var (label, text) in values)
        {
            int column = labels.IndexOf(label);
            if (column < 0 || cells[column].Length > 0)
            {
                throw new KoopmanException(
                    $"Line {line} of {name} has {Wording.Quote(label)} twice, or its first lines do not have it. "
                        + "Remove the line, or save the values as a table."
                );
            }
            cells[column] = text;
        }
        return cells;
    }

    [GeneratedRegex(@"^(?<time>[0-9]{1,2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?) ?-?> ?", RegexOptions.ExplicitCapture)]
    private static partial Regex Clock();

    [GeneratedRegex(
        """
            ^\{?\s*
            (?> ("(?<label>[^"]+)" | (?<label>\p{L}[\w.]*)) \s*[:=]\s*
                ("(?<value>[^"]*)" | (?<value>[-+.\w]+)) (?=$|[\s,;}]) [\s,;]*
            )+
            \}?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Pairs();
}
