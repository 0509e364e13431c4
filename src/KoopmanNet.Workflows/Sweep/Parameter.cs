using System.Globalization;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A config key that a sweep varies, over a list of values or else a range.</summary>
internal sealed record Parameter(
    string Key,
    IReadOnlyList<ConfigNode>? Choices,
    Parameter.Interval? Range,
    string Place
)
{
    /// <summary>Reads the parameters, whose keys may be dotted or nested.</summary>
    public static IEnumerable<Parameter> Read(MapNode map, string prefix = "") =>
        map.Entries.SelectMany(entry =>
        {
            var (key, setting) = Find(prefix + entry.Key);
            if (key.Split('.')[0] is "sweep" or "compare")
                throw new KoopmanException(
                    $"{entry.Place}: {key} is not a setting of a trial. Sweep keys of data, model, training or evaluation."
                );
            return entry.Value switch
            {
                ListNode { Items.Count: 0 } => throw entry.Value.Error(
                    $"the list of values for {key} is empty. Give it at least one."
                ),
                ListNode list => [new(key, [.. list.Items.DistinctBy(Text)], null, entry.Place)],
                MapNode section when setting?.Format is SectionFormat => Read(section, key + "."),
                MapNode range => [new(key, null, Interval.Read(range, key, setting), entry.Place)],
                var one => [new(key, [one], null, entry.Place)],
            };
        });

    /// <summary>A value as it is shown, and compared with others.</summary>
    public static string Text(ConfigNode value) =>
        value switch
        {
            ScalarNode scalar => scalar.Text,
            ListNode list => $"[{string.Join(", ", list.Items.Select(Text))}]",
            _ =>
                $"{{{string.Join(", ", ((MapNode)value).Entries.Select(entry => $"{entry.Key}: {Text(entry.Value)}"))}}}",
        };

    /// <summary>The keys that a value sets. One for a whole section sets only those that it names.</summary>
    public IEnumerable<(string Key, ConfigNode Value)> Settings(ConfigNode value) =>
        value is MapNode section && !Key.Contains('.', StringComparison.Ordinal)
            ? section.Entries.Select(entry => ($"{Key}.{entry.Key}", entry.Value))
            : [(Key, value)];

    /// <summary>Its entry in a config that is written to another folder, so with any paths in full.</summary>
    public MapEntry Written(string configFolder) =>
        new(Key, Range?.Source ?? InFull(Key, new ListNode(Choices!, Place), configFolder), Place);

    public ConfigNode Draw(ref Rng rng) =>
        Choices?[rng.Below(Choices.Count)]
        ?? new ScalarNode(Range!.At(rng.Uniform(0, 1)).ToString(CultureInfo.InvariantCulture), IsQuoted: false, Place);

    private static ConfigNode InFull(string key, ConfigNode node, string folder) =>
        node switch
        {
            ListNode list => list with { Items = [.. list.Items.Select(item => InFull(key, item, folder))] },
            MapNode map => map with
            {
                Entries =
                [
                    .. map.Entries.Select(entry =>
                        entry with
                        {
                            Value = InFull($"{key}.{ConfigNode.Fold(entry.Key)}", entry.Value, folder),
                        }
                    ),
                ],
            },
            ScalarNode { IsNull: false } path when key is "data.train" or "data.validation" or "data.test" => path with
            {
                Text = Path.Combine(folder, path.Text),
            },
            _ => node,
        };

    /// <summary>A key as the schema spells it, and its setting. An unknown key is left for the binder to explain.</summary>
    private static (string Key, Setting? Setting) Find(string key)
    {
        Setting? setting = null;
        List<string> path = [];
        foreach (string name in key.Split('.'))
        {
            setting = Setting
                .Of(setting?.Property.PropertyType ?? typeof(RunConfig))
                .FirstOrDefault(known => ConfigNode.Fold(known.Key) == ConfigNode.Fold(name));
            if (setting is null)
                return (key, null);
            path.Add(setting.Key);
        }
        return (string.Join('.', path), setting);
    }

    /// <summary>The numbers from one to another, both included.</summary>
    internal sealed record Interval(double Min, double Max, bool IsLog, bool IsWhole, MapNode Source)
    {
        public static Interval Read(MapNode node, string key, Setting? setting)
        {
            if (
                node.Entries.Any(entry => ConfigNode.Fold(entry.Key) is not ("min" or "max" or "log"))
                || Bound("min") is not { } min
                || Bound("max") is not { } max
            )
                throw node.Error(
                    $"{key} must have a list of values such as [4, 8], or a range such as {{min: 1e-4, max: 1e-2, log: true}}."
                );
            bool log = node.Find("log") is { } flag && (bool)ValueFormat.Of(typeof(bool)).Read(flag, "log", null)!;
            var type = setting?.Property.PropertyType;
            bool whole =
                type == typeof(int)
                || type == typeof(int?)
                || type == typeof(Rank)
                || type == typeof(IReadOnlyList<int>);
            return min > max ? throw node.Error($"the range of {key} has its min above its max. Swap them.")
                : log && min <= 0 ? throw node.Error($"the range of {key} is logarithmic, so its min must be above 0.")
                : whole && !(double.IsInteger(min) && double.IsInteger(max))
                    ? throw node.Error($"{key} takes whole numbers, so the min and the max of its range must be whole.")
                : new(min, max, log, whole, node);

            double? Bound(string name) => node.Find(name) is { } bound ? ValueFormat.ToNumber(bound) : null;
        }

        /// <summary>The number at a share of the way, in few enough digits to read.</summary>
        public double At(double share)
        {
            double end = IsWhole ? Max + 1 : Max,
                value = IsLog
                    ? Math.Exp(double.Lerp(Math.Log(Min), Math.Log(end), share))
                    : double.Lerp(Min, end, share);
            string digits = Max - Min < 0.1 * Math.Abs(Max) ? "G8" : "G4";
            return Math.Clamp(
                IsWhole
                    ? Math.Floor(value)
                    : double.Parse(value.ToString(digits, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
                Min,
                Max
            );
        }
    }
}
