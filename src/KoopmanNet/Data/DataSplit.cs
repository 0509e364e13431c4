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

        // Every part takes the whole's step. Irregular runs have none, and are for the solver that needs none.
        double? dt = data.GivenDt ?? data.CommonGap;
        var validationData = Take(Part.Validation);
        var testData = Take(Part.Test);
        if (validationData is null && testData is null)
            return new(data) { Warnings = [SplitRule.TooSmall] };
        return new(Take(Part.Training)!, validationData, testData);

        Trajectories? Take(Part part)
        {
            List<Trajectory> runs = [];
            foreach (var (number, run) in data.Index())
            {
                var (first, count) = rule.Rows(number, run.Length, part);
                if (count == run.Length)
                    runs.Add(run);
                else if (count > 0)
                    runs.Add(run.Slice((int)first, (int)count, dt ?? 1));
            }
            if (runs.Count == 0)
                return null;
            return new(runs, dt, data.Columns)
            {
                Warnings = part == Part.Training ? data.Warnings : [],
                IsScattered = !data.HasCommonGap,
            };
        }
    }
}
