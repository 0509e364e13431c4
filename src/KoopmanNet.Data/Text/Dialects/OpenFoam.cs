using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// OpenFOAM's probes and forces: a time, then vectors and tensors in round brackets, which may be nested. Each
/// component becomes a column, named from the comments above the data where they say what it is.
/// </summary>
internal sealed partial class OpenFoam : Dialect
{
    private static readonly char[] Gaps = [' ', '\t', '(', ')'];

    /// <summary>The lines are split here.</summary>
    public override char? Separator => Separators.OneColumn;

    public static Dialect? Recognise(List<string> lines) =>
        lines[0].Contains('(') && TimeAndVectors().IsMatch(lines[0]) ? new OpenFoam() : null;

    public override IEnumerable<DialectRow> Translate(CellReader file, string name)
    {
        string heading = "";
        bool hasProbes = false;
        bool isNamed = false;
        while (file.Next())
        {
            string line = CellReader.Trim(file.Text).ToString();
            if (file.IsComment)
            {
                heading = line.TrimStart('#').Trim();
                hasProbes |= heading.StartsWith("Probe", StringComparison.Ordinal);
            }
            else if (line.Length > 0)
            {
                if (!isNamed)
                    yield return new() { Cells = ["Time", .. Names(line, heading, hasProbes)], IsAdded = true };
                isNamed = true;
                yield return new() { Cells = Words(line) };
            }
        }
    }

    private static string[] Words(string text) => text.Split(Gaps, StringSplitOptions.RemoveEmptyEntries);

    private static string[] Names(string firstRow, string heading, bool hasProbes)
    {
        // The components of each scalar, vector or tensor after the time.
        int[] sizes = [.. Item().Matches(firstRow).Skip(1).Select(item => Words(item.Value).Length)];
        string[] labels = [.. Labels(heading).Skip(1)];
        if (!hasProbes && labels.Length == sizes.Sum())
            return labels;
        if (hasProbes || labels.Length != sizes.Length)
            labels = [.. sizes.Select((_, item) => (hasProbes ? "probe" : "value") + item)];
        return [.. labels.Zip(sizes).SelectMany(item => Components(item.Second).Select(end => item.First + end))];
    }

    /// <summary>
    /// The words of a heading, where "forces(pressure viscous)" is forces.pressure and forces.viscous.
    /// </summary>
    private static IEnumerable<string> Labels(string heading) =>
        Label()
            .Matches(heading)
            .SelectMany(label =>
            {
                string stem = label.Groups["stem"].Value;
                string[] members = Words(label.Groups["members"].Value);
                return members.Length == 0 ? [stem] : members.Select(member => $"{stem}.{member}".TrimStart('.'));
            });

    private static IEnumerable<string> Components(int count) =>
        count switch
        {
            1 => [""],
            3 => [".x", ".y", ".z"],
            6 => [".xx", ".xy", ".xz", ".yy", ".yz", ".zz"],
            9 => [".xx", ".xy", ".xz", ".yx", ".yy", ".yz", ".zx", ".zy", ".zz"],
            _ => Enumerable.Range(0, count).Select(component => "." + component),
        };

    [GeneratedRegex(
        @"^\uFEFF?\s*[-+.0-9e]+\s[-+.0-9e\s(]*\(\s*[-+.0-9e]+\s+[-+.0-9e]+[-+.0-9e\s()]*$",
        RegexOptions.NonBacktracking | RegexOptions.IgnoreCase
    )]
    private static partial Regex TimeAndVectors();

    [GeneratedRegex(@"\([^()]*\)|[^\s()]+")]
    private static partial Regex Item();

    [GeneratedRegex(@"(?<stem>[^\s()]*)\((?<members>[^()]*)\)|(?<stem>[^\s()]+)")]
    private static partial Regex Label();
}
