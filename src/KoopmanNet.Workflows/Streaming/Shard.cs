using KoopmanNet.Data;
using KoopmanNet.Workflows.Cluster;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>Consecutive rows of one run, within a block that was read.</summary>
internal readonly record struct RowRange(Trajectory Block, int First, int Count, bool StartsRun, bool EndsRun);

/// <summary>One rank's share of some files, which it reads block by block, as often as asked. A first pass finds the runs and their spacing.</summary>
internal sealed class Shard
{
    private readonly IReadOnlyList<string> paths;
    private readonly ReadOptions options;
    private readonly List<OwnFile> files = [];
    private readonly int firstRun;

    /// <summary>Surveys the files, together with the other ranks.</summary>
    public Shard(IReadOnlyList<string> paths, ReadOptions options, bool dtIsGiven, Ranks ranks)
    {
        (this.paths, this.options) = (paths, options);
        var reader = new RunReader(paths, options);
        var survey = new Survey(options.Dt ?? 1, ranks.Count);
        string? obstacle = null;
        // A rank whose share is small keeps it, and so reads it once.
        long room = ranks.Count > 1 ? ranks.Memory / 4 : 0;
        try
        {
            foreach (
                int index in Share(
                    ranks.Broadcast<long[]>(ranks.IsFirst ? [.. paths.Select(Bytes)] : []),
                    ranks.Rank,
                    ranks.Count
                )
            )
            {
                var file = new OwnFile(index, files.Count == 0 ? 0 : files[^1].FirstRun + files[^1].Lengths.Count);
                files.Add(file);
                foreach (var piece in reader.Stream(index))
                {
                    if (reader.Interleaved is { } name)
                        throw new CannotStreamException(
                            $"The runs of {name} are interleaved, and a file that is read block by block cannot be sorted. "
                                + "Sort its rows by run."
                        );
                    survey.Add(piece, timed: reader.Columns!.Time is not null);
                    if (!piece.Continues)
                        file.Lengths.Add(0);
                    file.Lengths[^1] += piece.Rows.Length;
                    room -= 400 + (8L * piece.Rows.Length * (piece.Rows.X.Cols + piece.Rows.U.Cols + 1));
                    (file.Kept = room < 0 ? null : file.Kept ?? [])?.Add(piece);
                }
            }
        }
        catch (Exception e) when (e is CannotStreamException or KoopmanException { Setting: "data.time" })
        {
            obstacle = e.Message;
        }
        if (ranks.Combine(obstacle, (a, b) => a ?? b) is { } reason)
            throw new CannotStreamException(reason);
        Columns = ranks.Combine(reader.Columns, (a, b) => a ?? b)!;
        Warnings = Gather(reader.Notes, ranks);
        var (before, all) = ranks.Accumulate(files.Sum(file => (long)file.Lengths.Count));
        (firstRun, RunCount) = (checked((int)before), checked((int)all));
        Spacing = survey.Settle(options.Dt, dtIsGiven, hasInputs: Columns.Inputs.Count > 0, ranks);
    }

    public ColumnNames Columns { get; }

    /// <summary>The reader's warnings about all the files.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The runs in all the files.</summary>
    public int RunCount { get; }

    public Spacing Spacing { get; }

    /// <summary>The size of the file that a path names, or 0 for a pipe.</summary>
    public static long Bytes(string path) =>
        new FileInfo(FilePatterns.Split(path).File) is { Exists: true } file
        && (file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true } target
            ? target.Length
            : 0;

    /// <summary>A rank's files: consecutive ones, so that the ranks keep the files' order, of about an equal share of the bytes.</summary>
    public static IEnumerable<int> Share(long[] sizes, int rank, int ranks)
    {
        double total = sizes.Sum(size => size + 1.0),
            before = 0;
        for (int file = 0; file < sizes.Length; before += sizes[file++] + 1.0)
        {
            if ((sizes.Length <= ranks ? file : (int)(ranks * (before + ((sizes[file] + 1.0) / 2)) / total)) == rank)
                yield return file;
        }
    }

    /// <summary>The rows that each of this rank's runs gives to a part, where it gives any.</summary>
    public IEnumerable<long> Lengths(SplitRule rule, int part) => files.SelectMany(file => Lengths(file, rule, part));

    /// <summary>One pass over this rank's rows of a part. A file that has none is not opened.</summary>
    public IEnumerable<RowRange> Read(SplitRule rule, int part)
    {
        var reader = new RunReader(paths, options);
        foreach (var file in files.Where(file => Lengths(file, rule, part).Any()))
        {
            int run = -1;
            long at = 0,
                first = 0,
                count = 0;
            foreach (var (block, _, continues) in file.Kept ?? reader.Stream(file.Index))
            {
                if (!continues)
                {
                    RequireUnchanged(file, (run < 0 || at == file.Lengths[run]) && ++run < file.Lengths.Count);
                    (at, (first, count)) = (0, rule.Rows(firstRun + file.FirstRun + run, file.Lengths[run], part));
                }
                long from = Math.Max(at, first),
                    to = Math.Min(at + block.Length, first + count);
                if (from < to)
                    yield return new(block, (int)(from - at), (int)(to - from), from == first, to == first + count);
                at += block.Length;
            }
            RequireUnchanged(file, run == file.Lengths.Count - 1 && at == file.Lengths[run]);
        }
    }

    /// <summary>Words each kind of warning once, with its count over all the ranks.</summary>
    private static string[] Gather(Notes notes, Ranks ranks)
    {
        var totals = ranks.Combine<KeyValuePair<string, long>[]>(
            [.. notes.Counts.Select(note => KeyValuePair.Create(note.Kind, note.Count))],
            (a, b) => [.. a.Concat(b).AggregateBy(note => note.Key, 0L, (sum, note) => sum + note.Value)]
        );
        return
        [
            .. ranks
                .Combine<string?[]>([.. totals.Select(note => notes.Word(note.Key, note.Value))], (a, b) =>
                    [.. a.Zip(b, (first, later) => first ?? later)]
                )
                .OfType<string>(),
        ];
    }

    private IEnumerable<long> Lengths(OwnFile file, SplitRule rule, int part) =>
        file
            .Lengths.Select((length, run) => rule.Rows(firstRun + file.FirstRun + run, length, part).Count)
            .Where(count => count > 0);

    private void RequireUnchanged(OwnFile file, bool same)
    {
        if (!same)
            throw new KoopmanException(
                $"{paths[file.Index]} changed while it was being read. Fit a copy, or wait until it is complete."
            );
    }

    /// <summary>A file of this rank, and the number of its first run among the rank's.</summary>
    private sealed record OwnFile(int Index, int FirstRun)
    {
        public List<long> Lengths { get; } = [];

        public List<RunPiece>? Kept { get; set; }
    }
}
