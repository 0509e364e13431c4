using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// Simulates the runs of a streamed part. Memory holds a batch of whole runs, or one long run, at a time.
/// </summary>
internal sealed class StreamedSimulation
{
    // The sums and the scores of each step, and their copies on the way between ranks.
    private const int NumbersPerStep = 12;

    private readonly StreamedPart part;
    private readonly KoopmanModel model;
    private readonly EvaluationOptions options;
    private readonly int history;
    private readonly long longest;
    private readonly long bytesPerRow;
    private readonly long memory;

    public StreamedSimulation(StreamedPart part, KoopmanModel model, EvaluationOptions options)
    {
        this.part = part;
        this.model = model;
        this.options = options;
        history = options.HistoryOf(model.Parts.Layout);
        longest = part.LongestStretch!.Value;
        // A run that grows is held twice while it is copied.
        bytesPerRow = sizeof(double) * ((2L * part.Width) + NumbersPerStep);
        memory = part.Ranks.Broadcast(part.Ranks.Memory);
    }

    /// <summary>The scores that <see cref="Evaluator"/> gives the same rows in memory.</summary>
    public Scores Score()
    {
        MemoryLimit.Require(
            (double)longest * bytesPerRow,
            $"Simulating a held-out run of {longest} rows",
            "Hold out shorter runs, or use evaluation.mode: trajectories.",
            memory
        );
        return Simulate(checked((int)longest), AddForecasts);
    }

    /// <summary>The same, but a run starts again from its measured rows wherever memory is full.</summary>
    public Scores ScoreInPieces() => Simulate(AffordableRows(), AddForecasts);

    /// <summary>The scores of repeating each run's last row of the warm-up.</summary>
    public Scores Floor() => Simulate(AffordableRows(), (runs, sums) =>
        {
            foreach (var run in runs)
                sums.AddRepeated(run.X.Row(history), run.X.Flat(history + 1, run.X.Rows - history - 1), Angles.None);
        });

    private int AffordableRows()
    {
        long affordable = Math.Clamp(memory / bytesPerRow, history + 2L, Array.MaxLength / part.Width);
        return (int)Math.Min(longest, affordable);
    }

    private Scores Simulate(int mostRows, Action<Run[], ErrorSums> add)
    {
        var sums = ErrorSums.Empty(mostRows - history - 1, part.Columns.States.Count);
        var census = part.ForEachStretch(history, mostRows, runs =>
        {
            Run[] scored = [.. runs.Where(run => run.X.Rows > history + 1)];
            if (scored.Length > 0)
                add(scored, sums);
        });
        return part.Ranks.Combine(sums, (earlier, later) => earlier.Add(later)).ToScores([.. Warnings(census)]);
    }

    private void AddForecasts(Run[] runs, ErrorSums sums)
    {
        var trajectories = runs.Select(run => new Trajectory(run.X, null, run.U, null));
        var windows = new WindowSelection(model.Parts, new(trajectories, model.Dt, part.Columns), options);
        sums.Add(ForecastErrors.OfEach(model, windows));
    }

    private IEnumerable<string> Warnings(Census census) =>
        [
            .. census.Gaps.Warnings(model.Dt, census.Pairs),
            .. WindowSelection.SimulationWarnings(
                census.Stretches,
                census.TooShort,
                warmUp: history + 1L,
                restarts: census.Stretches - census.Runs
            ),
        ];
}
