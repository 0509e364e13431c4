using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace KoopmanNet.Workflows.Config;

/// <summary>
/// Reads YAML or JSON into nodes that know their lines, within limits on nesting and on what aliases expand to.
/// </summary>
internal sealed class YamlReader
{
    private const int MaxDepth = 32;
    private const int MaxValues = 2_000_000;

    private readonly Parser parser;
    private readonly Func<long, string> placeOfLine;
    private readonly Dictionary<AnchorName, (ConfigNode Node, long ValueCount)> anchors = [];

    // The values read so far, where an alias counts as all the values that it stands for.
    private long valueCount;

    private YamlReader(string text, Func<long, string> placeOfLine)
    {
        parser = new Parser(new StringReader(text));
        this.placeOfLine = placeOfLine;
    }

    /// <summary>Reads one document. <paramref name="placeOfLine"/> names a line for messages.</summary>
    public static ConfigNode Read(string text, Func<long, string> placeOfLine)
    {
        // Editors and web pages put no-break spaces where indentation is meant.
        text = text.Replace('\u00a0', ' ').ReplaceLineEndings("\n");
        bool isJson = text.TrimStart().StartsWith('{');
        var reader = new YamlReader(isJson ? JsonAsYaml(text) : text, placeOfLine);
        try
        {
            return reader.ReadDocument();
        }
        catch (Exception e) when (e is YamlException or InvalidOperationException or ArgumentException)
        {
            throw reader.SyntaxError(e, text);
        }
    }

    /// <summary>JSON is YAML, but for tabs and lines of // comments. The lines keep their numbers.</summary>
    private static string JsonAsYaml(string json)
    {
        string[] lines = json.Replace('\t', ' ').Split('\n');
        return string.Join('\n', lines.Select(line => IsComment(line) ? "" : line));

        static bool IsComment(string line) => line.TrimStart().StartsWith("//", StringComparison.Ordinal);
    }

    private static bool IsIndentedWithTab(string line) =>
        line.TrimStart(' ').StartsWith('\t') && !string.IsNullOrWhiteSpace(line);

    private KoopmanException SyntaxError(Exception cause, string text)
    {
        int tabbedLine = Array.FindIndex(text.Split('\n'), IsIndentedWithTab) + 1;
        if (tabbedLine > 0)
            return new($"{placeOfLine(tabbedLine)}: this is not valid YAML. Indent with spaces, not tabs.", cause);

        long line = (cause as YamlException)?.Start.Line ?? parser.Current?.End.Line ?? 1;
        string detail = cause is YamlException ? $" ({cause.Message.TrimEnd('.')})" : "";
        return new(
            $"{placeOfLine(line)}: this is not valid YAML{detail}. Check the indentation, brackets and quotes "
                + "here and just above; put a value with : # * or \\ in 'single quotes'.",
            cause
        );
    }

    private ConfigNode ReadDocument()
    {
        parser.Consume<StreamStart>();
        if (!parser.TryConsume<DocumentStart>(out _))
            return new ScalarNode("", IsQuoted: false, placeOfLine(1));

        var root = ReadNode(depth: 0);
        parser.Consume<DocumentEnd>();
        if (parser.TryConsume<DocumentStart>(out _))
        {
            var second = ReadNode(depth: 0);
            if (second is not ScalarNode { IsNull: true })
                throw second.Error("a second YAML document starts here. Keep one config in a file.");
        }
        return root;
    }

    private ConfigNode ReadNode(int depth)
    {
        var start = parser.Consume<ParsingEvent>();
        string place = placeOfLine(start.Start.Line);
        long countBefore = valueCount;
        valueCount++;
        if (depth > MaxDepth || valueCount > MaxValues)
        {
            throw new KoopmanException(
                $"{place}: the config is nested more than {MaxDepth} deep or holds more than {MaxValues:N0} values. "
                    + "Simplify it."
            );
        }
        if (start is AnchorAlias alias)
            return Resolve(alias, place);

        ConfigNode node = start switch
        {
            Scalar scalar => new ScalarNode(scalar.Value, IsQuoted: scalar.Style != ScalarStyle.Plain, place),
            SequenceStart => new ListNode(ReadItems(depth), place),
            MappingStart => new MapNode(ReadEntries(depth), place),
            _ => throw new YamlException(start.Start, start.End, "A value is missing"),
        };
        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
            anchors[anchored.Anchor] = (node, valueCount - countBefore);
        return node;
    }

    private ConfigNode Resolve(AnchorAlias alias, string place)
    {
        if (!anchors.TryGetValue(alias.Value, out var anchor))
        {
            throw new KoopmanException(
                $"{place}: *{alias.Value} refers to no anchor. Put a pattern that starts with * in quotes."
            );
        }
        valueCount += anchor.ValueCount;
        return anchor.Node;
    }

    private List<ConfigNode> ReadItems(int depth)
    {
        List<ConfigNode> items = [];
        while (!parser.Accept<SequenceEnd>(out _))
            items.Add(ReadNode(depth + 1));
        parser.Consume<SequenceEnd>();
        return items;
    }

    private List<MapEntry> ReadEntries(int depth)
    {
        Dictionary<string, MapEntry> entries = [];
        List<MapEntry> merged = [];
        while (!parser.Accept<MappingEnd>(out _))
        {
            var key = ReadNode(depth + 1);
            var value = ReadNode(depth + 1);
            if (key is not ScalarNode { Text: var name })
                throw key.Error("a key must be a plain word.");
            if (name == "<<" && value is MapNode defaults)
            {
                merged.AddRange(defaults.Entries);
                continue;
            }
            if (entries.TryGetValue(ConfigNode.Fold(name), out var earlier))
                throw key.Error($"the key '{name}' is given twice; it is also at {earlier.Place}. Keep one.");
            entries.Add(ConfigNode.Fold(name), new MapEntry(name, value, key.Place));
        }
        parser.Consume<MappingEnd>();

        // YAML's merge key, <<, gives way to the keys that the group has itself.
        foreach (var entry in merged)
            entries.TryAdd(ConfigNode.Fold(entry.Key), entry);
        return [.. entries.Values];
    }
}
