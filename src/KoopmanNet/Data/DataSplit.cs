using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Data for fitting, for choosing between fits, and for the final score.</summary>
/// <param name="Train">What a model is fitted on.</param>
/// <param name="Validation">What settings and training steps are chosen on, if anything is held out for that.</param>
/// <param name="Test">What the chosen model is scored on, if anything is held out for that.</param>
public sealed record DataSplit(Trajectories Train, Trajectories? Validation = null, Trajectories? Test = null)
{
    private const int ManyRuns = 10, FewestTailRows = 5;

    /// <summary>What the split noticed.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal static DataSplit Of(Trajectories data, double validation, double test, int delays)
    {
        KoopmanException.Require(validation >= 0 && test >= 0 && validation + test < 1, "data.split",
            $"The split holds out {validation} for validation and {test} for test. Neither may be negative, and they must leave some for training.");
        if (validation + test == 0)
            return new(data);
        // Every part takes the whole's step. Irregular runs have none, and only the solver that needs none can fit them.
        double? dt = data.GivenDt ?? TimeGrid.CommonGap(data)?.Dt;
        List<Trajectory>[] parts = [[], [], []];
        if (data.Count >= ManyRuns)
        {
            // The first run stays in training: a model's default start is the first row of the file.
            int[] order = [.. Enumerable.Range(1, data.Count - 1)], part = new int[data.Count];
            new Rng(0).Shuffle<int>(order);
            int first = Share(validation, data.Count), second = Share(test, data.Count);
            for (int i = 0; i < Math.Min(first + second, order.Length); i++)
                part[order[i]] = i < first ? 1 : 2;
            for (int i = 0; i < data.Count; i++)
                parts[part[i]].Add(data[i]);
        }
        else
        {
            foreach (var run in data)
            {
                int first = Share(validation, run.Length), second = Share(test, run.Length), kept = run.Length - first - second;
                int[] rows = new[] { kept, first, second }.Any(count => count != 0 && count < FewestTailRows + delays) || kept == 0 ? [run.Length, 0, 0] : [kept, first, second];
                for (int i = 0, at = 0; i < 3; at += rows[i++])
                {
                    if (rows[i] > 0)
                        parts[i].Add(run.Slice(at, rows[i], dt ?? 1));
                }
            }
        }
        if (parts[1].Count + parts[2].Count == 0)
            return new(data) { Warnings = ["The data is too small to split, so all of it is for training and there are no held-out scores."] };
        return new(Part(0)!, Part(1), Part(2));

        Trajectories? Part(int i) => parts[i].Count == 0 ? null : new(parts[i], dt, data.Columns) { Warnings = i == 0 ? data.Warnings : [] };
    }

    private static int Share(double share, int count) => share == 0 ? 0 : Math.Max(1, (int)Math.Round(share * count));
}
