namespace KoopmanNet.Analysis;

/// <summary>The errors of a model and of the floor over a range of lead times, each as an NMSE.</summary>
/// <param name="First">The range's first step.</param>
/// <param name="Last">Its last step.</param>
/// <param name="Model">The model's error, which is infinite if a forecast overflowed.</param>
/// <param name="Floor">The lower error of two forecasts: the first state repeated, and the training mean.</param>
internal readonly record struct LeadTimeError(int First, int Last, double Model, double Floor)
{
    // A model that decays to the mean comes ever closer to the floor from below, so a tie needs a margin.
    private const double ClearlyBelow = 0.9;

    public bool BeatsFloor => Model < ClearlyBelow * Floor;
}

/// <summary>A model's error against lead time, the number of steps ahead, as far as some runs reach.</summary>
/// <param name="Ranges">They cover every step from 1 on, and grow wider with the lead time.</param>
internal sealed record LeadTimeErrors(IReadOnlyList<LeadTimeError> Ranges)
{
    /// <summary>The longest lead time that the data holds.</summary>
    public int Reach => Ranges[^1].Last;

    /// <summary>Null where the rows are not whole steps apart, or are single states.</summary>
    public static LeadTimeErrors? Of(
        KoopmanModel model,
        Trajectories data,
        EvaluationOptions options,
        ChannelScales scales
    )
    {
        if (options.Mode == EvaluationMode.States || model.Parts.GoesByIndex(data))
            return null;
        var ranges = new LeadTimeScorer(model, data, options, scales).Score();
        return ranges.Count == 0 ? null : new LeadTimeErrors(ranges);
    }

    /// <summary>
    /// The steps over which the model beats the floor, or null if there are none. Few forecasts make the errors
    /// ragged, so it is the stretch in which wins most outnumber losses (Kadane's maximum subarray), the earliest of
    /// equals.
    /// </summary>
    public (int First, int Last)? UsefulSteps()
    {
        (int First, int Last)? best = null;
        int bestMargin = 0;
        int margin = 0;
        int first = 1;
        foreach (var range in Ranges)
        {
            margin += range.BeatsFloor ? 1 : -1;
            if (margin < 0)
            {
                margin = 0;
                first = range.Last + 1;
            }
            else if (margin > bestMargin)
            {
                bestMargin = margin;
                best = (first, range.Last);
            }
        }
        return best;
    }

    /// <summary>The range that holds a step.</summary>
    public LeadTimeError At(int step) => Ranges.First(range => step <= range.Last);
}
