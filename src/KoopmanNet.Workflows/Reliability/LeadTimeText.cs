using KoopmanNet.Analysis;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>How far ahead a model can be trusted, in words and as a table.</summary>
internal static class LeadTimeText
{
    private const string TheFloor = "the floor (the first state repeated, or the training mean)";

    /// <param name="errors">The model's errors.</param>
    /// <param name="model">It gives the length of a step.</param>
    /// <param name="part">What the data is called: test or validation.</param>
    public static string Sentence(LeadTimeErrors errors, KoopmanModel model, string part)
    {
        string reach = Duration(errors.Reach, model);
        if (errors.UsefulSteps() is not var (first, last))
            return $"Forecasts never clearly beat {TheFloor} in the {reach} that the {part} runs reach.";

        string from = first > 1 ? $" from step {first:N0}" : "";
        if (last == errors.Reach)
            return $"Forecasts beat {TheFloor}{from} as far as the {part} runs reach: {reach}. "
                + "Longer ones are untested.";
        return $"Forecasts beat {TheFloor}{from} up to {Duration(last, model)} ahead, "
            + $"of the {errors.Reach:N0} that the {part} runs reach. Do not trust them further.";
    }

    /// <summary>The errors at steps 1, 10, 100 and so on and at the last, as shares of the data's deviation.</summary>
    public static List<string[]> Rows(LeadTimeErrors errors)
    {
        List<int> steps = [];
        for (long step = 1; step < errors.Reach; step *= 10)
            steps.Add((int)step);
        steps.Add(errors.Reach);
        return
        [
            ["steps ahead", .. steps.Select(step => $"{step:N0}")],
            ["error, in % of the data's deviation", .. steps.Select(step => Percent(errors.At(step).Model))],
            ["the floor's", .. steps.Select(step => Percent(errors.At(step).Floor))],
        ];
    }

    /// <summary>The root of an NMSE in percent, without the sign.</summary>
    public static string Percent(double nmse) =>
        (100 * Math.Sqrt(nmse)) switch
        {
            double.PositiveInfinity => "diverged",
            >= 100 and < 1e6 and var percent => $"{percent:F0}",
            var percent => $"{percent:g2}".Replace("1e+02", "100", StringComparison.Ordinal),
        };

    /// <summary>Such as "50 steps (1 s)".</summary>
    private static string Duration(int steps, KoopmanModel model)
    {
        string count = steps == 1 ? "1 step" : $"{steps:N0} steps";
        double time = steps * model.Dt;
        return model.Columns.TimeUnit switch
        {
            "s" => $"{count} ({Seconds(time)})",
            { } unit when model.Dt == 1 => $"{count} of 1 {unit}",
            { } unit => $"{count} ({Number(time)} {unit})",
            null when model.Dt == 1 => count,
            null => $"{count} ({Number(time)} in {model.Columns.Time ?? "t"})",
        };
    }

    private static string Seconds(double time)
    {
        const double Hour = 3600;
        const double Day = 24 * Hour;
        return time switch
        {
            >= 2 * Day => $"{Number(time / Day)} days",
            >= 2 * Hour => $"{Number(time / Hour)} hours",
            _ => $"{Number(time)} s",
        };
    }

    private static string Number(double value) => value is >= 1e3 and < 1e9 ? $"{value:N0}" : $"{value:g4}";
}
