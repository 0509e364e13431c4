using KoopmanNet.Analysis;
using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>
/// Warns of a model with delays that magnifies noise in its start, and finds the ridge that cures it.
/// </summary>
internal static class StartWarning
{
    // Noise of a thousandth then moves a forecast by a tenth of the data's deviation.
    private const double MostGain = 100;

    private static readonly double[] Ridges = [1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2];

    /// <summary>Null for a model that bears noise in its start.</summary>
    public static string? Of(Fit fit, Dataset data, ReportData shown, CancellationToken cancellation)
    {
        if (fit.Model.Delays == 0 || shown.IsSingleStates || shown.Runs.IsIrregularAt(fit.Model.Dt))
            return null;
        double gain = Gain(fit.Model, shown);
        if (!(gain > MostGain))
            return null;
        string moves = double.IsFinite(gain) ? $"moves the forecast {ModelText.Times(gain)} as much" : "blows it up";
        return $"The model is fragile: noise of {StartSensitivity.Noise} of the data's deviation in a start {moves}. "
            + $"Unless the system does that too, start only from rows as clean as the training data, or {Cure()}.";

        string Cure()
        {
            if (fit.Config.Model.IsTrained)
                return "raise training.start_noise";
            if (fit.Config.Model.Observables == ObservableKind.Subspace)
                return "train on data that is as noisy as the starts";
            return (data.Split is null ? null : CuringRidge(fit, data, shown, cancellation))
                ?? "try fewer delays, or a model.ridge such as 1e-6";
        }
    }

    private static double Gain(KoopmanModel model, ReportData shown) =>
        StartSensitivity.Of(model, shown.Runs.AtStep(model.Dt).Grid.Runs, shown.Scales);

    /// <summary>
    /// The least ridge that leaves a tenth of the gain that is warned of, or else any less than that gain.
    /// </summary>
    private static string? CuringRidge(Fit fit, Dataset data, ReportData shown, CancellationToken cancellation)
    {
        string? cure = null;
        foreach (double ridge in Ridges.Where(ridge => ridge > (fit.Config.Model.Ridge.Weight ?? 0)))
        {
            if (Refit(fit, ridge, data, cancellation) is not { } model)
                break;
            double gain = Gain(model, shown);
            if (!(gain <= MostGain))
                continue;
            string error = data.Validation?.Score(model, fit.Config.Evaluation.ToOptions()) is { } scores
                ? $", with a validation mse of {ModelText.Error(scores.Mse)}"
                : "";
            bool isAmple = gain <= MostGain / 10;
            if (cure is null || isAmple)
                cure = $"set model.ridge: {ridge:0e0}, which makes it {ModelText.Times(gain)}{error}";
            if (isAmple)
                break;
        }
        return cure;
    }

    /// <summary>Null if the solver takes no ridge, or the work was cancelled: the fit itself is safe by now.</summary>
    private static KoopmanModel? Refit(Fit fit, double ridge, Dataset data, CancellationToken cancellation)
    {
        var config = fit.Config.WithModel(model => model with { Ridge = new(ridge), Bags = 0 });
        try
        {
            return Fitter.FitModel(config, data, new(cancellation)).Model.WithReencoding(fit.Model.ReencodeEvery);
        }
        catch (Exception e) when (e is KoopmanException or OperationCanceledException)
        {
            return null;
        }
    }
}
