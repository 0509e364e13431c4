using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace KoopmanNet.Workflows.Config;

/// <summary>Reads YAML or JSON into nodes that know their lines, within limits on nesting and on what aliases expand to.</summary>
internal sealed class YamlReader
{
    private const int DeepestNesting = 32,
        MostValues = 2_000_000;

    private readonly Parser parser;
    private readonly Func<long, string> place;
    private readonly Dictionary<AnchorName, (ConfigNode Node, long Size)> anchors = [];
    private long values;

    private YamlReader(string text, Func<long, string> place) =>
        (parser, this.place) = (new(new StringReader(text)), place);

    /// <summary>Reads one document. <paramref name="place"/> names a line for messages.</summary>
    public static ConfigNode Read(string text, Func<long, string> place)
    {
        // Editors and web pages put no-break spaces where indentation is meant, and JSON may have tabs and lines of // comments.
        text = text.Replace('\u00a0', ' ').ReplaceLineEndings("\n");
        var reader = new YamlReader(
            text.TrimStart().StartsWith('{')
                ? string.Join(
                    '\n',
                    text.Replace('\t', ' ').Split('\n').Select(line => line.TrimStart() is ['/', '/', ..] ? "" : line)
                )
                : text,
            place
        );
        try
        {
            return reader.Document();
        }
        catch (Exception e) when (e is YamlException or InvalidOperationException or ArgumentException)
        {
            long line = (e as YamlException)?.Start.Line ?? reader.parser.Current?.End.Line ?? 1;
            int tabbed = Array.FindIndex(text.Split('\n'), row =>
                row.TrimStart(' ').StartsWith('\t') && row.Trim().Length > 0
            );
            if (tabbed >= 0)
                throw new KoopmanException(
                    $"{place(tabbed + 1)}: this is not valid YAML. Indent with spaces, not tabs.",
                    e
                );
            throw new KoopmanException(
                $"{place(line)}: this is not valid YAML{(e is YamlException ? $" ({e.Message.TrimEnd('.')})" : "")}. "
                    + "Check the indentation, brackets and quotes here and just above; put a value with : # * or \\ in 'single quotes'.",
                e
            );
        }
    }

    private ConfigNode Document()
    {
        parser.Consume<StreamStart>();
        if (!parser.TryConsume<DocumentStart>(out _))
            return new ScalarNode("", IsQuoted: false, place(1));
        var node = Node(0);
        parser.Consume<DocumentEnd>();
        return parser.TryConsume<DocumentStart>(out _) && Node(0) is var second and not ScalarNode { IsNull: true }
            ? throw second.Error("a second YAML document starts here. Keep one config in a file.")
            : node;
    }

    private ConfigNode Node(int depth)
    {
        var start = parser.Consume<ParsingEvent>();
        string here = place(start.Start.Line);
        long before = values++;
        if (depth > DeepestNesting || values > MostValues)
            throw new KoopmanException(
                $"{here}: the config is nested more than {DeepestNesting} deep or holds more than {MostValues:N0} values. Simplify it."
            );
        if (start is AnchorAlias alias)
        {
            if (!anchors.TryGetValue(alias.Value, out var known))
                throw new KoopmanException(
                    $"{here}: *{alias.Value} refers to no anchor. Put a pattern that starts with * in quotes."
                );
            values += known.Size;
            return known.Node;
        }
        ConfigNode node = start switch
        {
            Scalar scalar => new ScalarNode(scalar.Value, scalar.Style != ScalarStyle.Plain, here),
            SequenceStart => new ListNode(Items(depth), here),
            MappingStart => new MapNode(Entries(depth), here),
            _ => throw new YamlException(start.Start, start.End, "A value is missing"),
        };
        if (start is NodeEvent { Anchor.IsEmpty: false } named)
            anchors[named.Anchor] = (node, values - before);
        return node;
    }

    private List<ConfigNode> Items(int depth)
    {
        List<ConfigNode> items = [];
        while (!parser.TryConsume<SequenceEnd>(out _))
            items.Add(Node(depth + 1));
        return items;
    }

    private List<MapEntry> Entries(int depth)
    {
        Dictionary<string, MapEntry> entries = [];
        List<MapEntry> merged = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var (key, value) = (Node(depth + 1), Node(depth + 1));
            if (key is not ScalarNode name)
                throw key.Error("a key must be a plain word.");
            if (name.Text == "<<" && value is MapNode defaults)
                merged.AddRange(defaults.Entries);
            else if (!entries.TryAdd(ConfigNode.Fold(name.Text), new(name.Text, value, key.Place)))
                throw key.Error(
                    $"the key '{name.Text}' is given twice; it is also at {entries[ConfigNode.Fold(name.Text)].Place}. Keep one."
                );
        }
        merged.ForEach(entry => entries.TryAdd(ConfigNode.Fold(entry.Key), entry));
        return [.. entries.Values];
    }
}
