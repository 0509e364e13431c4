using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>Guesses whether tables with named columns each list the points of one snapshot.</summary>
internal sealed partial class PointFileSurvey(IReadOnlyList<string> paths, ReadOptions options, List<string> findings)
{
    // Tables with more columns than this are not lists of points.
    private const int MostColumns = 100;

    /// <summary>
    /// Coordinates have the same values in every file. The times of runs may too, so names count as well.
    /// </summary>
    public ReadOptions? Choose(Table table)
    {
        var header = table.Header;
        string[] names = [.. header.Names.Where((_, column) => header.Kinds[column] == ColumnKind.Number).Distinct()];
        if (header.Width > MostColumns)
            return null;
        var first = Columns(paths[0], names);
        bool Varies(string name) => first[name].Any(value => !value.Equals(first[name][0]));
        if (!options.FilesAreSnapshots && names.Any(name => LookAlikes.IsTimeName(name) && name != "T" && Varies(name)))
            return null;

        List<Dictionary<string, double[]>> others = [Columns(paths[paths.Count / 2], names), Columns(paths[^1], names)];
        bool Repeats(string name) => others.TrueForAll(other => other[name].Order().SequenceEqual(first[name].Order()));
        string[] repeating = [.. names.Where(Repeats)];
        string[] coordinates = [.. options.Coordinates ?? Coordinates(repeating, Varies, first)];
        if (!options.FilesAreSnapshots && !coordinates.Any(Varies))
            return null;

        string[] changing = [.. names.Except(repeating).Except(options.Inputs ?? [])];
        string? time = options.Time ?? Array.Find(changing, name => LookAlikes.IsTimeName(name) && !Varies(name));
        string[] states = [.. changing.Where(name => name != time)];
        if (states.Length == 0)
            return null;
        if (coordinates.Length > 0)
        {
            findings.Add(
                $"{Wording.Names(coordinates)} {(coordinates.Length == 1 ? "repeats" : "repeat")} in every file, "
                    + $"so the rows are points and each file is a snapshot of a field. {SnapshotFileSurvey.ToRuns}"
            );
        }
        return options with
        {
            FilesAreSnapshots = true,
            Coordinates = coordinates.Length == 0 ? null : coordinates,
            Time = time,
            States = options.States ?? states,
        };
    }

    /// <summary>The columns that are named as coordinates, or else two or three that span a lattice.</summary>
    private static string[] Coordinates(
        string[] repeating,
        Func<string, bool> varies,
        Dictionary<string, double[]> values
    )
    {
        string[] named = [.. repeating.Where(name => CoordinateName().IsMatch(NameIndex.Bare(name)) && varies(name))];
        if (named.Length is >= 1 and <= 3)
            return named;
        string[] varying = [.. repeating.Where(varies)];
        double latticePoints = StoredArray.CountOf(varying.Select(name => (long)values[name].Distinct().Count()));
        return varying.Length is 2 or 3 && latticePoints == values[varying[0]].Length ? varying : [];
    }

    private Dictionary<string, double[]> Columns(string path, string[] names)
    {
        var columns = names.ToDictionary(name => name, _ => new List<double>());
        foreach (var table in Formats.Open(path, TableSnapshot.Plain(options), new Notes()).Take(1))
        {
            var roles = new Roles(Time: null, Run: null, table.Columns(names, setting: null), Inputs: []);
            foreach (var block in table.Read(roles, new RunLabels()))
            {
                foreach (var (slot, name) in names.Index())
                    columns[name].AddRange(Enumerable.Range(0, block.Count).Select(row => block.Values[row, slot]));
            }
        }
        return columns.ToDictionary(column => column.Key, column => column.Value.ToArray());
    }

    /// <summary>As ParaView, Fluent, Tecplot and PIV programs call them, in lower case and without spaces.</summary>
    [GeneratedRegex(
        "^((points?|cellcenters?|coordinates?|coords?|position|pos):?[012xyz]"
            + "|[xyzr](coord(inate)?|pos(ition)?)?|lat(itude)?|lon(gitude)?)$"
    )]
    private static partial Regex CoordinateName();
}
