using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Automatic;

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

        string reason =
            Best.Error < Never.Error
                ? $"the error over {where} is {Best.Percent} of its deviation, against {Never.Percent} without"
                : $"{where} cannot vouch for much longer stretches";
        return $"Forecasts re-encode every {Best.Every}: {reason}.";
    }
}
