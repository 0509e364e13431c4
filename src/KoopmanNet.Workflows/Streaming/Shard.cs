using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Consecutive rows of one run, within a block that was read.</summary>
internal readonly record struct RowRange(Trajectory Block, int First, int Count, bool StartsRun, bool EndsRun)
{
    public int End => First + Count;
}

/// <summary>
/// One rank's share of some files, which it reads block by block, as often as asked. A first pass finds the runs and
/// their spacing.
/// </summary>
internal sealed class Shard
{
    private const int BytesBesideRowsOfPiece = 400;

    private readonly IReadOnlyList<string> paths;
    private readonly ReadOptions options;
    private readonly List<OwnFile> files = [];

    // The number of this rank's first run among those of all the files.
    private readonly int firstRun;

    // A rank of a job keeps its share while it is small, and so reads it once.
    private long bytesToKeep;

    /// <summary>Surveys the files, together with the other ranks.</summary>
    public Shard(IReadOnlyList<string> paths, ReadOptions options, bool dtIsGiven, Ranks ranks)
    {
        this.paths = paths;
        this.options = options;
        bytesToKeep = ranks.Count > 1 ? ranks.Memory / 4 : 0;
        long[] sizes = ranks.Broadcast<long[]>(ranks.IsFirst ? [.. paths.Select(Bytes)] : []);
        var reader = new RunReader(paths, options);
        var survey = new SpacingSurvey(options.Dt ?? 1, ranks.Count);
        string? obstacle = null;
        try
        {
            foreach (int index in Share(sizes, ranks.Rank, ranks.Count))
                files.Add(Survey(index, reader, survey));
        }
        catch (KoopmanException e) when (e.Setting is "data.time" or "data.trajectory")
        {
            obstacle = e.Message;
        }
        if (ranks.FirstNotNull(obstacle) is { } reason)
            throw new CannotStreamException(reason);

        Columns = ranks.FirstNotNull(reader.Columns)!;
        Warnings = Gather(reader.Notes, ranks);
        var (runsBefore, allRuns) = ranks.Accumulate(files.Sum(file => (long)file.Lengths.Count));
        firstRun = checked((int)runsBefore);
        RunCount = checked((int)allRuns);
        Spacing = survey.Finish(options.Dt, dtIsGiven, hasInputs: Columns.Inputs.Count > 0, ranks);
    }

    public ColumnNames Columns { get; }

    /// <summary>The reader's warnings about all the files.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The runs in all the files.</summary>
    public int RunCount { get; }

    public Spacing Spacing { get; }

    /// <summary>The size of the file that a path names, or 0 for a pipe.</summary>
    public static long Bytes(string path)
    {
        var file = new FileInfo(FilePatterns.Split(path).File);
        if (!file.Exists)
            return 0;
        var target = file.ResolveLinkTarget(returnFinalTarget: true) ?? file;
        return target is FileInfo { Exists: true } found ? found.Length : 0;
    }

    /// <summary>
    /// A rank's files: consecutive ones, so that the ranks keep the files' order. A file goes to the rank in whose
    /// equal share of all the bytes its middle lies.
    /// </summary>
    public static IEnumerable<int> Share(long[] sizes, int rank, int ranks)
    {
        double total = sizes.Sum(size => size + 1.0);
        double before = 0;
        for (int file = 0; file < sizes.Length; file++)
        {
            double size = sizes[file] + 1.0;
            int owner = sizes.Length <= ranks ? file : (int)(ranks * (before + (size / 2)) / total);
            if (owner == rank)
                yield return file;
            before += size;
        }
    }

    /// <summary>The rows that each of this rank's runs gives to a part, where it gives any.</summary>
    public IEnumerable<long> Lengths(SplitRule rule, Part part) => files.SelectMany(file => Lengths(file, rule, part));

    /// <summary>One pass over this rank's rows of a part. A file that has none is not opened.</summary>
    public IEnumerable<RowRange> Read(SplitRule rule, Part part)
    {
        var reader = new RunReader(paths, options);
        return files
            .Where(file => Lengths(file, rule, part).Any())
            .SelectMany(file => Ranges(file, file.Kept ?? reader.Stream(file.Index), rule, part));
    }

    /// <summary>Words each kind of warning once, with its count over all the ranks.</summary>
    private static string[] Gather(Notes notes, Ranks ranks)
    {
        KeyValuePair<string, long>[] own = [.. notes.Counts.Select(note => KeyValuePair.Create(note.Kind, note.Count))];
        var totals = ranks.Combine(own, (earlier, later) =>
            [.. earlier.Concat(later).AggregateBy(note => note.Key, 0L, (sum, note) => sum + note.Value)]
        );

        // Only a rank that met a kind of trouble can word it, with the place where it first did.
        string?[] ownWords = [.. totals.Select(note => notes.Word(note.Key, note.Value))];
        var words = ranks.Combine(ownWords, (earlier, later) => [.. earlier.Select((text, i) => text ?? later[i])]);
        return [.. words.OfType<string>()];
    }

    private OwnFile Survey(int index, RunReader reader, SpacingSurvey survey)
    {
        int runsBefore = files.Count == 0 ? 0 : files[^1].FirstRun + files[^1].Lengths.Count;
        var file = new OwnFile(index, runsBefore);
        foreach (var piece in reader.Stream(index))
        {
            survey.Add(piece, hasIndex: reader.Columns!.Time is not null);
            var rows = piece.Rows;
            if (!piece.Continues)
                file.Lengths.Add(0);
            file.Lengths[^1] += rows.Length;

            bytesToKeep -=
                BytesBesideRowsOfPiece + ((long)sizeof(double) * rows.Length * (rows.X.Cols + rows.U.Cols + 1));
            if (bytesToKeep < 0)
                file.Kept = null;
            file.Kept?.Add(piece);
        }
        return file;
    }

    private IEnumerable<RowRange> Ranges(OwnFile file, IEnumerable<RunPiece> pieces, SplitRule rule, Part part)
    {
        int run = -1;
        long rowsSeen = 0;
        foreach (var (block, _, continues) in pieces)
        {
            if (!continues)
            {
                RequireUnchanged(file, run < 0 || rowsSeen == file.Lengths[run]);
                run++;
                rowsSeen = 0;
                RequireUnchanged(file, run < file.Lengths.Count);
            }

            // The part has rows first to first + count of this run, and the block those from rowsSeen on.
            var (first, count) = RowsOf(file, run, rule, part);
            long from = Math.Max(rowsSeen, first);
            long to = Math.Min(rowsSeen + block.Length, first + count);
            if (from < to)
                yield return new(block, (int)(from - rowsSeen), (int)(to - from), from == first, to == first + count);
            rowsSeen += block.Length;
        }
        RequireUnchanged(file, run == file.Lengths.Count - 1 && rowsSeen == file.Lengths[run]);
    }

    private (long First, long Count) RowsOf(OwnFile file, int run, SplitRule rule, Part part) =>
        rule.Rows(firstRun + file.FirstRun + run, file.Lengths[run], part);

    private IEnumerable<long> Lengths(OwnFile file, SplitRule rule, Part part) =>
        file.Lengths.Select((_, run) => RowsOf(file, run, rule, part).Count).Where(count => count > 0);

    private void RequireUnchanged(OwnFile file, bool isSame)
    {
        if (!isSame)
        {
            throw new KoopmanException(
                $"{paths[file.Index]} changed while it was being read. Fit a copy, or wait until it is complete."
            );
        }
    }

    /// <summary>A file of this rank, and the number of its first run among the rank's.</summary>
    private sealed record OwnFile(int Index, int FirstRun)
    {
        /// <summary>The rows of each of its runs.</summary>
        public List<long> Lengths { get; } = [];

        /// <summary>All its rows, if there was room for them.</summary>
        public List<RunPiece>? Kept { get; set; } = [];
    }
}
