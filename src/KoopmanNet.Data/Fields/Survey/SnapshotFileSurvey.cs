using System.Globalization;
using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>
/// Guesses whether several files are the snapshots of one field and not separate runs, for <c>koopman init</c>.
/// </summary>
internal sealed partial class SnapshotFileSurvey(
    IReadOnlyList<string> paths,
    ReadOptions options,
    List<string> findings
)
{
    private const string ToRuns = "If each file is a run of its own, remove data.files_are_snapshots.";

    // Tables with more columns than this are not lists of points.
    private const int MostColumns = 100;

    // Bare matrices are taken for snapshots only if there are this many, and their sides are at least this long.
    private const int FewestMatrices = 10;
    private const int ShortestSide = 5;

    // A matrix with more rows than this for each column is a log.
    private const int MostRowsPerColumn = 10;

    // Consecutive snapshots differ by less than this share of their variation, in mean square.
    private const double Alike = 0.3;

    /// <summary>The options, with the keys of snapshot files if that is what they seem to be.</summary>
    public static ReadOptions Choose(IReadOnlyList<string> paths, ReadOptions options, List<string> findings)
    {
        bool isSettled =
            options is { Trajectory: not null } or { RunLength: not null } or { SnapshotsAreColumns: not null };
        if (!options.FilesAreSnapshots && (paths.Count < 2 || isSettled))
            return options;
        try
        {
            return new SnapshotFileSurvey(FileNumbers.Of(paths).Paths, options, findings).Choose() ?? options;
        }
        catch (KoopmanException)
        {
            // Files that cannot be read as snapshots may be runs. If not, reading them as runs says why.
            return options;
        }
    }

    /// <summary>Snapshots with no times of their own may have them in their names, as in 0.25/U.csv.</summary>
    public static ReadOptions WithStep(IReadOnlyList<string> paths, ReadOptions options, List<string> findings)
    {
        if (options is not { FilesAreSnapshots: true, Time: null, Dt: null, TimeAxis: null })
            return options;
        if (FileNumbers.Of(paths).Step is not { } step)
            return options;
        double dt = double.Parse($"{step * options.Every:G10}", CultureInfo.CurrentCulture);
        findings.Add($"The step of {dt} is taken from the names of the files: check data.dt.");
        return options with { Dt = dt };
    }

    private ReadOptions? Choose()
    {
        using var catalogue = Formats.Catalogue(new DataFile(paths[0]));
        if (catalogue is not null)
            return OfArrays(catalogue);
        using var tables = Formats.Open(paths[0], Plain, new Notes()).GetEnumerator();
        if (!tables.MoveNext())
            return null;
        return tables.Current.Header.HasNames ? OfPoints(tables.Current) : OfMatrices();
    }

    private ReadOptions Plain => TableSnapshot.Plain(options);

    private ReadOptions? OfArrays(Catalogue catalogue)
    {
        var scope = new VariableScope(catalogue, options.Variable);
        if (options.FilesAreSnapshots || FieldVariables.Choose(scope, options) is not [{ First: var array }, ..])
            return null;
        if (array.Dimensions is null)
            return array.Rank >= 2 && !options.IsField ? OfMatrices() : null;

        // NetCDF files are one series if the times of each follow those of the one before.
        var joined = options with { FilesAreSnapshots = true };
        var start = ReadStart(FieldSurvey.Choose(scope, joined, catalogue.FileName, findings: []) ?? joined);
        bool follow = start.Times is { } times
            ? Statistics.Steps(times.Values).All(step => step > 0)
            : start.Count == 2;
        if (array.Rank < 2 || !follow)
            return null;
        findings.Add($"The {paths.Count} files follow each other in time, and are read as one run. {ToRuns}");
        return joined;
    }

    private FieldRun ReadStart(ReadOptions asSnapshots) =>
        SnapshotFiles.Join([paths[0], paths[1]], asSnapshots, new Notes());

    /// <summary>
    /// Nothing in a bare matrix says what it is, but snapshots resemble the next one and runs do not.
    /// </summary>
    private ReadOptions? OfMatrices()
    {
        if (options.FilesAreSnapshots || paths.Count < FewestMatrices)
            return null;
        var joined = options with { FilesAreSnapshots = true };
        var start = ReadStart(joined);
        if (start.Grid.Shape is not [>= ShortestSide and var rows, >= ShortestSide and var columns, ..])
            return null;
        if (rows > MostRowsPerColumn * columns || StartsWithIndex(start))
            return null;
        string shape = start.Grid.ShapeText;
        if (!AreAlike(start))
        {
            findings.Add(
                $"Each file is {shape}, and is read as a run. "
                    + "If each is a snapshot of a field, set data.files_are_snapshots to true."
            );
            return null;
        }
        findings.Add(
            $"Each file is {shape} and resembles the next, so it is read as a snapshot of a field. "
                + $"That is a guess. {ToRuns}"
        );
        return joined;
    }

    /// <summary>Whether the first column rises evenly, as times do. Those make runs resemble each other.</summary>
    private static bool StartsWithIndex(FieldRun start)
    {
        double[] first = new double[start.Grid.States];
        start.Read(0, first);
        double[] steps =
        [
            .. Statistics.Steps([.. first.Chunk(first.Length / start.Grid.Shape[0]).Select(row => row[0])]),
        ];
        return steps.All(step => Math.Abs(step - steps[0]) < 1e-3 * steps[0]);
    }

    private static bool AreAlike(FieldRun start)
    {
        double[] first = new double[start.Grid.States];
        double[] second = new double[first.Length];
        start.Read(0, first);
        start.Read(1, second);
        var pairs = first.Zip(second).Where(pair => double.IsFinite(pair.First + pair.Second)).ToList();
        double mean = pairs.Select(pair => pair.First).DefaultIfEmpty().Average();
        double change = pairs.Sum(pair => Math.Pow(pair.Second - pair.First, 2));
        return change < Alike * 2 * pairs.Sum(pair => Math.Pow(pair.First - mean, 2));
    }

    /// <summary>
    /// Coordinates have the same values in every file. The times of runs may too, so names count as well.
    /// </summary>
    private ReadOptions? OfPoints(Table table)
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
                    + $"so the rows are points and each file is a snapshot of a field. {ToRuns}"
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
        foreach (var table in Formats.Open(path, Plain, new Notes()).Take(1))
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
