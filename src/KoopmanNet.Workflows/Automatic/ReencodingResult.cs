using KoopmanNet.Data;
using KoopmanNet.Workflows.Reliability;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>One period of re-encoding on some stretches of data.</summary>
/// <param name="Period">The steps between encodings, or 0 for never.</param>
/// <param name="Error">A geometric mean of the NMSE over the lead times, in which the late ones count most.</param>
internal sealed record ReencodingTrial(int Period, double Error);

/// <summary>The period that won, beside never re-encoding.</summary>
internal sealed record ReencodingResult(ReencodingTrial Best, ReencodingTrial Never, int Steps, bool IsHeldOut)
{
    private const string BlowUpWarning =
        "Run on beyond its data, the model grows far beyond anything in that data. Unless the system does so too, "
        + "keep forecasts short, or train on longer runs, or with other observables.";

    /// <summary>Whether a model that is not linear leaves the data's bounds when it is run on.</summary>
    public bool BlowsUp { get; init; }

    public ReencodingChoice Explained() => new(Best.Period, Sentence()) { Warnings = BlowsUp ? [BlowUpWarning] : [] };

    private string Sentence()
    {
        string where = $"{Wording.Count(Steps, "step")} of the {(IsHeldOut ? "validation" : "training")} data";
        if (Best.Period == 0)
            return $"Forecasts never re-encode: that gains nothing over {where}.";

        string every = Best.Period == 1 ? "step" : $"{Best.Period} steps";
        string reason =
            Best.Error < Never.Error
                ? $"the error over {where} is {Percent(Best)} of its deviation, against {Percent(Never)} without"
                : $"{where} cannot vouch for much longer stretches";
        return $"Forecasts re-encode every {every}: {reason}.";
    }

    private static string Percent(ReencodingTrial trial) =>
        double.IsFinite(trial.Error) ? LeadTimeText.Percent(trial.Error) + "%" : "a blow-up";
}
