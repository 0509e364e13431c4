using KoopmanNet.Data;

namespace KoopmanNet;

/// <summary>Data for fitting, for choosing between fits, and for the final score.</summary>
/// <param name="Train">What a model is fitted on.</param>
/// <param name="Validation">What settings and training steps are chosen on, if anything is held out for that.</param>
/// <param name="Test">What the chosen model is scored on, if anything is held out for that.</param>
public sealed record DataSplit(Trajectories Train, Trajectories? Validation = null, Trajectories? Test = null)
{
    /// <summary>What the split noticed.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal static DataSplit Of(Trajectories data, double validation, double test, int delays, int warmUp = 0)
    {
        var rule = new SplitRule(data.Count, validation, test, delays) { WarmUp = warmUp };
        if (validation + test == 0)
            return new(data);
        // Every part takes the whole's step. Irregular runs have none, and only the solver that needs none can fit
        // them.
        double? dt = data.GivenDt ?? data.CommonGap;
        List<Trajectory>[] parts =
        [
            [],
            [],
            [],
        ];
        foreach (var (number, run) in data.Index())
        {
            for (int i = 0; i < 3; i++)
            {
                if (rule.Rows(number, run.Length, i) is (var first, > 0 and var count))
                    parts[i].Add(count == run.Length ? run : run.Slice((int)first, (int)count, dt ?? 1));
            }
        }
        if (parts[1].Count + parts[2].Count == 0)
            return new(data) { Warnings = [SplitRule.TooSmall] };
        return new(Part(0)!, Part(1), Part(2));

        Trajectories? Part(int i) =>
            parts[i].Count == 0
                ? null
                : new(parts[i], dt, data.Columns)
                {
                    Warnings = i == 0 ? data.Warnings : [],
                    IsScattered = !data.HasCommonGap,
                };
    }
}
