using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>A model as the figures show it.</summary>
internal sealed record Shown(string Name, Fit Fit, string Colour)
{
    public KoopmanModel Model => Fit.Model;
}

/// <summary>The data that a report's figures are of: the test data, or else the validation data, or else the training data.</summary>
internal sealed class Exhibit(DataSplit split, EvaluationConfig evaluation, KoopmanModel model)
{
    public const int MostWindows = 200,
        MostValues = 2_000_000;

    public string Part { get; } =
        split.Test is not null ? "test"
        : split.Validation is not null ? "validation"
        : "training";

    public Trajectories Data { get; } = split.Test ?? split.Validation ?? split.Train;

    public EvaluationOptions Options { get; } =
        (split.Test ?? split.Validation) is null ? evaluation.ForTraining(split.Train) : evaluation.ToOptions();

    /// <summary>Where the data is only a sample of a streamed part, the scores of repeating the first state on all of that part.</summary>
    public Scores? WholeFloor { get; init; }

    /// <summary>Likewise the model's, where the part is the training data.</summary>
    public Scores? WholeScores { get; init; }

    public bool IsSingleStates => Options.Mode == EvaluationMode.States;

    public IReadOnlyList<string> Channels => Data.Columns.States;

    /// <summary>Whether there are too many channels to draw one by one.</summary>
    public bool IsField => Channels.Count > DictionaryOptions.Narrow;

    public string TimeLabel => (Data.Columns.Time ?? "t") + (Data.Columns.TimeUnit is { } unit ? $" ({unit})" : "");

    /// <summary>A sample of the scored windows, so that large data costs no more than small.</summary>
    public ScoredWindow[] Windows =>
        field ??= [
            .. ScoredWindow.Of(
                model,
                Data,
                Options,
                (int)Math.Clamp(MostValues / ((long)Channels.Count * (Options.Horizon ?? 1)), 1, MostWindows)
            ),
        ];

    /// <summary>No more than <paramref name="most"/> of the numbers from 0 below <paramref name="count"/>, evenly spread, with both ends.</summary>
    public static int[] Spread(int count, int most) =>
        [
            .. Enumerable
                .Range(0, Math.Min(count, most))
                .Select(i => count <= most ? i : (int)((long)i * (count - 1) / (most - 1))),
        ];

    /// <summary>The rows of a window to draw, by rising index.</summary>
    public static int[] Rows(ScoredWindow window, int most)
    {
        int[] order = [.. Enumerable.Range(0, window.Times.Length).OrderBy(row => window.Times[row])];
        return [.. Spread(order.Length, most).Select(i => order[i])];
    }

    public Scores ScoresOf(Fit fit) =>
        fit.Test ?? fit.Validation ?? WholeScores ?? Evaluator.Score(fit.Model, Data, Options);
}
