using KoopmanNet.Analysis;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// What models without inputs are chosen by: the NMSE of forecasts over a few of the data's time scales, each model
/// re-encoding as it will once it is chosen.
/// </summary>
/// <param name="motion">That of the training data.</param>
/// <param name="steps">The length of a forecast, where the held-out runs hold it.</param>
internal sealed class LongForecastError(Motion motion, int steps)
{
    private const long MostSteps = 20_000;
    private const int FewestForecasts = 8;
    private const int MostForecasts = 400;

    // A model that blows up beyond the data must be this much better within it.
    private const double PriceOfBlowingUp = 1e3;

    private readonly ChannelScales scales = motion.Scales;

    public double Of(KoopmanModel model, DataSplit fold, RunConfig config)
    {
        var runs = (fold.Validation ?? fold.Train).AtStep(model.Dt).Grid.Runs;
        int history = config.Evaluation.ToOptions().HistoryOf(model.Parts.Layout);
        int length = Math.Min(steps, ForecastSample.Reach(runs, history));
        if (length < 1)
            return double.PositiveInfinity;

        // A linear model gains little from re-encoding, and may grow as its data does.
        bool isLinear = model.Observables is ObservableKind.Linear or ObservableKind.Subspace;
        int trained = config.Training.Horizon ?? config.Evaluation.Horizon ?? Evaluator.UsualHorizon;
        int period = config.Evaluation.ReencodeEvery.Steps
            ?? (isLinear ? 0 : new ReencodingSearch(model, runs, history, scales, trained).Run().Best.Period);

        long forecasts = Math.Clamp(MostSteps / length, FewestForecasts, MostForecasts);
        var sample = new ForecastSample(runs, model.Parts.Layout, history, length, forecasts);
        double[] sums = new double[scales.Quantities.Count];
        sample.Forecast(model.Parts, period, (_, _, row, truth) => scales.AddSquaredErrors(row, truth, sums));
        double error = Nmse(sums, (long)sample.Count * length);
        bool isSafe = isLinear || error < Trial.Negligible || FreeRun.StaysInBounds(model, sample, period, scales);
        return isSafe ? error : PriceOfBlowingUp * error;
    }

    /// <summary>
    /// A quantity that is only noise counts by what its error exceeds that noise, lest it hide the others.
    /// </summary>
    private double Nmse(double[] sums, long rows)
    {
        const double OfNoiseAlone = 1.1;
        double mean = scales.Quantities.Select((each, i) => Share(i, sums[i] / rows / each.Count)).Average();
        return double.IsNaN(mean) ? double.PositiveInfinity : mean * mean;

        double Share(int quantity, double mse)
        {
            double share = Math.Sqrt(mse) / scales.Quantities[quantity].Deviation;
            return motion.IsOnlyNoise(quantity) ? Math.Max(0, share - OfNoiseAlone) : share;
        }
    }
}
