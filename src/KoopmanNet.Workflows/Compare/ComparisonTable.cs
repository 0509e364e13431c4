using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Compare;

/// <summary>A comparison as a table for people.</summary>
internal static class ComparisonTable
{
    /// <summary>The header, then a row for each candidate and one for the floor, which stands at its rank.</summary>
    public static List<string[]> Rows(Comparison comparison)
    {
        List<Entry> entries = [.. comparison.Ranked.Select(Entry.Of)];
        if (comparison.Floor is { } floor)
            entries.Insert(
                FloorRow(comparison),
                new Entry(floor.Name, "floor", floor.Scores, comparison.TestFloor?.Scores)
            );

        Column[] columns = [.. Columns(comparison)];
        var rows = entries.Select(entry => columns.Select(column => column.Cell(entry) ?? "").ToArray());
        return
        [
            [.. columns.Select(column => column.Header)],
            .. rows,
        ];
    }

    /// <summary>The number of candidates that stand above the floor.</summary>
    public static int FloorRow(Comparison comparison) =>
        comparison.Candidates.Count(candidate => candidate.IsUsable && candidate.Error <= comparison.FloorError);

    private static IEnumerable<Column> Columns(Comparison comparison)
    {
        yield return new("model", entry => entry.Name);
        yield return new("observables", entry => $"{entry.Model?.Latent}");
        if (comparison.Candidates.Any(HasChosenDelays))
            yield return DelaysColumn(hasInputs: comparison.Data.Train.Columns.Inputs.Count > 0);
        if (comparison.Config.Evaluation.ReencodeEvery.Steps is null)
            yield return new("re-encodes", entry => ReencodingText(entry.Model));
        foreach (var column in ErrorColumns(comparison))
            yield return column;
        yield return new("max |λ|", entry => $"{entry.Model?.Spectrum.Eigenvalues[0].Modulus:F6}");
        yield return new("fit time", entry => Timing.Text(entry.Candidate?.Fit?.Seconds));
        yield return new("predict", entry => Timing.Text(entry.Candidate?.PredictSeconds));
        yield return new("status", entry => entry.Status);
    }

    private static bool HasChosenDelays(Candidate candidate) =>
        candidate.Config.IsAuto(AutoKeys.Delays) || candidate.Config.IsAuto(AutoKeys.InputDelays);

    private static Column DelaysColumn(bool hasInputs) =>
        hasInputs
            ? new("delays x, u", entry => entry.Model is { } model ? $"{model.Delays}, {model.InputDelays}" : null)
            : new("delays", entry => $"{entry.Model?.Delays}");

    private static string? ReencodingText(KoopmanModel? model) =>
        model?.ReencodeEvery switch
        {
            null => null,
            0 => "never",
            var steps => $"every {steps}",
        };

    /// <summary>First the error that the order follows, and then the scores on the test data, if there is any.</summary>
    private static IEnumerable<Column> ErrorColumns(Comparison comparison)
    {
        string ranked = comparison.RankedOn;
        bool hasTest = comparison.Data.Test is not null;
        string last = hasTest ? "test" : ranked;
        if (comparison.WeighsChannels)
            yield return Ranking($"{ranked} NMSE", scores => ModelText.Error(comparison.Scales.Nmse(scores)));
        yield return Ranking($"{ranked} mse", scores => ModelText.Error(scores.Mse));
        if (comparison.Config.Evaluation.Mode == EvaluationMode.Simulation)
        {
            yield return Last($"{last} rmse", scores => ModelText.Error(Math.Sqrt(scores.Mse)));
            yield return Last($"{last} fit", ChannelTable.MeanFit);
            yield break;
        }
        if (hasTest)
            yield return Last("test mse", scores => ModelText.Error(scores.Mse));
        yield return Last($"{last} rel. L2", scores => ModelText.Errors(scores)[1]);
        yield return Last($"{last} ANAE", scores => ModelText.Errors(scores)[2]);

        static Column Ranking(string header, Func<Scores, string> text) =>
            new(header, entry => entry.Ranking is { } scores ? text(scores) : null);

        static Column Last(string header, Func<Scores, string> text) =>
            new(header, entry => (entry.Test ?? entry.Ranking) is { } scores ? text(scores) : null);
    }

    /// <summary>A header, and the text of each row, or null where the row has none.</summary>
    private sealed record Column(string Header, Func<Entry, string?> Cell);

    /// <summary>What a row is about: a candidate, or the floor.</summary>
    private sealed record Entry(string Name, string Status, Scores? Ranking, Scores? Test, Candidate? Candidate = null)
    {
        public KoopmanModel? Model => Candidate?.Fit?.Model;

        public static Entry Of(Candidate candidate) =>
            new(candidate.Name, ValueFormat.Word(candidate.Status), candidate.Ranking, candidate.Fit?.Test, candidate);
    }
}
