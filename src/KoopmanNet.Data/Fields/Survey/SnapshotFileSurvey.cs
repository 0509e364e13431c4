using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>
/// Guesses whether several files, or the arrays of one, are the snapshots of one field and not separate runs, for
/// <c>koopman init</c>.
/// </summary>
internal sealed class SnapshotFileSurvey(IReadOnlyList<string> paths, ReadOptions options, List<string> findings)
{
    public const string ToRuns = "If each is a run of its own, remove data.files_are_snapshots.";

    // Bare matrices are taken for snapshots only if there are this many, and their sides are at least this long.
    private const int FewestMatrices = 10;
    private const int ShortestSide = 5;

    // A matrix with one side over this many times the other is a log.
    private const int MostOblong = 10;

    // Consecutive snapshots differ by less than this share of their variation, in mean square.
    private const double Alike = 0.3;

    /// <summary>The options, with the keys of snapshot files if that is what they seem to be.</summary>
    public static ReadOptions Choose(IReadOnlyList<string> paths, ReadOptions options, List<string> findings)
    {
        bool isSettled =
            options is { Trajectory: not null } or { RunLength: not null } or { SnapshotsAreColumns: not null };
        if (!options.FilesAreSnapshots && isSettled)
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
        if (paths.Count == 1 && !options.FilesAreSnapshots)
            return null;
        using var tables = Formats.Open(paths[0], TableSnapshot.Plain(options), new Notes()).GetEnumerator();
        if (!tables.MoveNext())
            return null;
        if (tables.Current.Header.HasNames)
            return new PointFileSurvey(paths, options, findings).Choose(tables.Current);
        return options.FilesAreSnapshots
            ? null
            : OfMatrices(options with { FilesAreSnapshots = true }, paths.Count, "file");
    }

    private ReadOptions? OfArrays(Catalogue catalogue)
    {
        var scope = new VariableScope(catalogue, options.Variable);
        if (options.FilesAreSnapshots || FieldVariables.Choose(scope, options) is not [{ First.Rank: >= 2 } main, ..])
            return null;
        var joined = options with { FilesAreSnapshots = true };
        var ofField = FieldSurvey.Choose(scope, joined, catalogue.FileName, findings: []) ?? joined;
        if (main.First.Dimensions is null)
        {
            int count = paths.Count * main.Arrays.Count;
            return !options.IsField && OfMatrices(ofField, count, "array") is not null ? joined : null;
        }
        if (paths.Count == 1)
            return null;

        // NetCDF files are one series if the times of each follow those of the one before.
        var start = ReadStart(ofField);
        bool follow = start.Times is { } times
            ? Statistics.Steps(times.Values).All(step => step > 0)
            : start.Count == 2;
        if (!follow)
            return null;
        findings.Add($"The {paths.Count} files follow each other in time, and are read as one run. {ToRuns}");
        return joined;
    }

    private FieldRun ReadStart(ReadOptions asSnapshots) =>
        SnapshotFiles.Join([.. paths.Take(2)], asSnapshots, new Notes());

    /// <summary>
    /// Nothing in a bare matrix says what it is, but snapshots resemble the next one and runs do not.
    /// </summary>
    private ReadOptions? OfMatrices(ReadOptions joined, int count, string each)
    {
        if (count < FewestMatrices)
            return null;
        var start = ReadStart(joined);
        if (start.Grid.Shape is not [>= ShortestSide and var rows, >= ShortestSide and var columns, ..])
            return null;
        if (Math.Max(rows, columns) > MostOblong * Math.Min(rows, columns) || StartsWithIndex(start))
            return null;
        string shape = start.Grid.ShapeText;
        if (!AreAlike(start))
        {
            findings.Add(
                $"Each {each} is {shape}, and is read as a run. "
                    + "If each is a snapshot of a field, set data.files_are_snapshots to true."
            );
            return null;
        }
        findings.Add(
            $"Each {each} is {shape} and resembles the next, so it is read as a snapshot of a field. "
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
            .. Statistics.Steps([.. first.Chunk(start.Grid.Points / start.Grid.Shape[0]).Select(row => row[0])]),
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
}
