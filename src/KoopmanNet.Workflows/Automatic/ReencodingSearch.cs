using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Finds the period of re-encoding under which a model forecasts the longest stretches of some runs best. Longer
/// forecasts repeat what happens late in those stretches, so that counts most.
/// </summary>
internal sealed class ReencodingSearch
{
    /// <summary>The longest forecast that is tried.</summary>
    public const int LongestStretch = 1_000;

    // The forecasts of one period take about this much arithmetic, within these numbers of steps.
    private const double Flops = 1e9;
    private const long FewestSteps = 2_000;
    private const long MostSteps = 25_000;

    // Never re-encoding keeps the model linear, so it wins unless its error is larger by this factor. Training data
    // flatters re-encoding, which brings a forecast back to what was learnt by heart.
    private const double HeldOutMargin = 1.2;
    private const double TrainingMargin = 2;

    // An NMSE below this is the rounding of the data.
    private const double Exact = 1e-18;

    // A forecast with more error than this has lost the motion. One that then moves as the system does has an NMSE of
    // 2, and one that rests at the mean 1, yet neither is the better.
    private const double Lost = 0.5;

    // An NMSE this many times that of any forecast of the right size has blown up.
    private const double BlownUp = 25;

    // A period that stays in bounds beyond the data is preferred to one that leaves them, up to this much more error.
    private const double PriceOfBounds = 30;

    private readonly KoopmanModel model;
    private readonly ChannelScales scales;
    private readonly int horizon;
    private readonly ForecastSample sample;
    private readonly (int First, int Last)[] ranges;

    /// <param name="model">The model.</param>
    /// <param name="runs">At least one holds a forecast.</param>
    /// <param name="history">The rows of a run before its first start.</param>
    /// <param name="scales">Those of the training data.</param>
    /// <param name="horizon">The steps that the model was trained or scored on.</param>
    public ReencodingSearch(KoopmanModel model, Run[] runs, int history, ChannelScales scales, int horizon)
    {
        const int FewRuns = 8;
        this.model = model;
        this.scales = scales;
        this.horizon = horizon;
        int reach = ForecastSample.Reach(runs, history);
        // A few runs hold several starts only if the forecasts are shorter than they are.
        int steps = Math.Min(LongestStretch, runs.Length < FewRuns ? reach - (reach / 4) : reach);
        long affordable = Math.Clamp((long)(Flops / ForecastSample.FlopsOfStep(model.Parts)), FewestSteps, MostSteps);
        sample = new(runs, model.Parts.Layout, history, steps, Math.Max(1, affordable / steps));
        ranges = [.. LeadTimeTier.UpTo(steps).SelectMany(tier => tier.Ranges)];
    }

    /// <summary>The periods that are tried, beside never and the horizon.</summary>
    public static IReadOnlyList<int> Periods { get; } = [1, 2, 5, 10, 25, 50, 100];

    public bool IsHeldOut { get; init; } = true;

    /// <summary>Wrapping an angle makes no model nonlinear.</summary>
    private bool IsLinear =>
        model.Parts.Encoder.Layers.Concat(model.Parts.Decoder.Layers).All(layer => layer.IsAffine || layer is Wrap);

    public ReencodingResult Run()
    {
        int[] periods = [0, .. PeriodsToTry()];
        double[][] errors = new double[periods.Length][];
        Cores.For(periods.Length, i => errors[i] = ErrorsByRange(periods[i]));
        double[] least = [.. ranges.Select((_, range) => errors.Min(trial => trial[range]))];
        ReencodingTrial[] trials =
        [
            .. periods.Zip(errors, (period, own) => new ReencodingTrial(period, Mean(own, least))),
        ];

        // Short runs show nothing of a nonlinear model that goes on far beyond them in one stretch.
        var never = trials[0];
        bool isNeverUntested = !IsLinear && sample.Steps < 2 * horizon && never.Error > Exact;
        ReencodingTrial[] ranked = [.. trials.Skip(isNeverUntested ? 1 : 0).OrderBy(Handicapped)];
        var affordable = ranked.TakeWhile(trial => trial.Error <= PriceOfBounds * ranked[0].Error);
        var best = affordable.FirstOrDefault(trial => FreeRun.StaysInBounds(model, sample, trial.Period, scales));
        return new(best ?? ranked[0], never, sample.Steps, IsHeldOut) { BlowsUp = best is null && !IsLinear };
    }

    private double Handicapped(ReencodingTrial trial) =>
        trial.Period == 0 ? trial.Error / (IsHeldOut ? HeldOutMargin : TrainingMargin) : trial.Error;

    /// <summary>The longest first, since they are the cheaper among equals.</summary>
    private IEnumerable<int> PeriodsToTry()
    {
        int longest = Math.Min(horizon, sample.Steps);
        return Periods.Where(period => period < longest).Append(longest).OrderDescending();
    }

    private double[] ErrorsByRange(int period)
    {
        int[] rangeOfStep = [.. ranges.SelectMany((range, i) => Enumerable.Repeat(i, range.Last - range.First + 1))];
        double[][] sums = [.. ranges.Select(_ => new double[scales.Quantities.Count])];
        sample.Forecast(model.Parts, period, AddRow);
        return [.. ranges.Zip(sums, (range, sum) => scales.NmseOfSums(sum, (long)sample.Count * Width(range)))];

        void AddRow(int forecast, int step, ReadOnlySpan<double> row, ReadOnlySpan<double> truth) =>
            scales.AddSquaredErrors(row, truth, sums[rangeOfStep[step - 1]]);
    }

    /// <summary>
    /// Over the lead times at which some period still follows the motion, each weighed by its length.
    /// </summary>
    private double Mean(double[] errors, double[] least)
    {
        if (errors.Zip(least).Any(pair => pair.First > BlownUp * Math.Max(1, pair.Second)))
            return double.PositiveInfinity;
        int lastUseful = Array.FindLastIndex(least, error => error < Lost);
        double logs = 0;
        double weights = 0;
        for (int i = 0; i < (lastUseful < 0 ? ranges.Length : lastUseful + 1); i++)
        {
            double weight = (double)Width(ranges[i]) * ranges[i].Last;
            logs += weight * Math.Log(Math.Max(errors[i], Exact / 2));
            weights += weight;
        }
        return Math.Exp(logs / weights);
    }

    private static int Width((int First, int Last) range) => range.Last - range.First + 1;
}
