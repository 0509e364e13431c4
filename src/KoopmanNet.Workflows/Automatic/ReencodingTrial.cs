using KoopmanNet.Workflows.Reliability;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>One period of re-encoding on some stretches of data.</summary>
/// <param name="Period">The steps between encodings, or 0 for never.</param>
/// <param name="Error">A mean of the normalised squared error.</param>
internal sealed record ReencodingTrial(int Period, double Error)
{
    /// <summary>The period, as it follows the word "every".</summary>
    public string Every => Period == 1 ? "step" : $"{Period} steps";

    /// <summary>The root of the error, as a share of the data's deviation.</summary>
    public string Percent => double.IsFinite(Error) ? LeadTimeText.Percent(Error) + "%" : "a blow-up";
}
