using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>
/// Bands about a forecast that are to hold future measurements. Their width at each lead time is a quantile of the
/// model's own errors on held-out data (split conformal prediction), so it counts noise and the model's faults alike.
/// </summary>
public static class ForecastBands
{
    // The forecasts of a tier of lead times take no more than these, as long as there are enough for the level.
    private const int MostForecasts = 400;
    private const long MostSteps = 40_000;
    private const double MostFlops = 2e9;

    private const int LongestLead = 10_000;

    // A field's errors are pooled over this many of its points. With more groups than the second, none are made.
    private const int MostPointsInGroup = 32;
    private const int MostGroups = 200;

    // The held-out rows hold the longest lead time this many times over, or its errors would all be of one event.
    private const int FewestSeparateForecasts = 3;

    /// <summary>The model with bands, for <see cref="ForecastOptions.Bands"/>. They are saved with it.</summary>
    /// <param name="model">The model, which forecasts with its own re-encoding.</param>
    /// <param name="heldOut">Evenly spaced runs that it was not fitted to.</param>
    /// <param name="level">The share of the measurements that the bands are to hold.</param>
    /// <exception cref="KoopmanException">The level is out of range, or the data is too little for it.</exception>
    public static KoopmanModel Add(KoopmanModel model, Trajectories heldOut, double level = 0.95)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(heldOut);
        KoopmanException.Require(
            level is >= 0.5 and < 1,
            "model.interval_level",
            $"The level is {level}, but must be from 0.5 to below 1."
        );
        heldOut.RequireColumns(model.Columns);
        var bands = Calibrate(model, heldOut, level, ChannelScales.Of(heldOut))
            ?? throw new KoopmanException(
                $"Bands at the level {level} need {FewestForecasts(level)} forecasts of evenly spaced held-out rows, "
                    + $"and at most {MostGroups} quantities. Hold out more data, or lower the level."
            );
        return model.With(model.Parts with { Bands = bands });
    }

    /// <summary>The share of some runs' measurements that lie within the bands of forecasts of them.</summary>
    /// <returns>NaN if the runs hold no forecast.</returns>
    /// <exception cref="KoopmanException">The model has no bands.</exception>
    public static double Coverage(KoopmanModel model, Trajectories data)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(data);
        data.RequireColumns(model.Columns);
        var bands = ForecastChecks.RequireBands(model.Parts, model.ReencodeEvery);
        var runs = RunsOf(model, data);
        int reach = Math.Min(bands.Reach, ForecastSample.Reach(runs, model.Parts.Layout.History));
        int[] channels = SampledChannels(bands.GroupEnds);

        // Each lead time counts alike, however many forecasts reach it.
        double covered = 0;
        foreach (var tier in LeadTimeTier.UpTo(reach))
        {
            var sample = Sample(model, runs, tier, fewest: 1);
            long inside = 0;
            sample.Forecast(model.Parts, bands.ReencodeEvery, (_, step, row, truth) =>
            {
                if (step < tier.First)
                    return;
                foreach (int channel in channels)
                    inside += Math.Abs(row[channel] - truth[channel]) <= bands.HalfWidth(step, channel) ? 1 : 0;
            });
            covered += (double)inside / sample.Count / channels.Length;
        }
        return reach > 0 ? covered / reach : double.NaN;
    }

    /// <summary>Null where the data is too little, or the model diverges at once.</summary>
    internal static Bands? Calibrate(KoopmanModel model, Trajectories heldOut, double level, ChannelScales scales)
    {
        var runs = RunsOf(model, heldOut);
        int[] groupEnds = GroupEnds(scales);
        if (groupEnds.Length > MostGroups)
            return null;

        int fewest = FewestForecasts(level);
        var tiers = LeadTimeTier.UpTo(Reach(runs, model.Parts.Layout, fewest));
        var ranges = tiers
            .SelectMany(tier => Quantiles(model, Sample(model, runs, tier, fewest), tier, groupEnds, level))
            .TakeWhile(range => range.HalfWidths.All(double.IsFinite))
            .ToArray();
        if (ranges.Length == 0)
            return null;

        // Long lead times rest on few forecasts, so a band that narrows there is more likely chance than truth.
        var widths = Mat.Build(ranges.Length, groupEnds.Length, (range, group) =>
            ranges.Take(range + 1).Max(earlier => earlier.HalfWidths[group])
        );
        return new(level, model.ReencodeEvery, [.. ranges.Select(range => range.LastStep)], groupEnds, widths);
    }

    /// <summary>The largest of n errors is exceeded with probability 1 / (n + 1).</summary>
    private static int FewestForecasts(double level) => (int)Math.Ceiling((level / (1 - level)) - 1e-9);

    private static Run[] RunsOf(KoopmanModel model, Trajectories data) =>
        data.IsIrregularAt(model.Dt) ? [] : data.AtStep(model.Dt).Grid.Runs;

    private static int Reach(Run[] runs, StateLayout layout, int fewestForecasts)
    {
        int reach = Math.Min(LongestLead, ForecastSample.Reach(runs, layout.History));
        while (reach > 0 && !IsSupported(reach))
            reach -= Math.Max(1, reach / 20);
        return reach;

        bool IsSupported(int steps) =>
            new Windows(runs, layout, steps).Count >= fewestForecasts
            && new Windows(runs, layout, steps, stride: steps).Count >= FewestSeparateForecasts;
    }

    private static ForecastSample Sample(KoopmanModel model, Run[] runs, LeadTimeTier tier, int fewest)
    {
        double steps = Math.Min(MostSteps, MostFlops / ForecastSample.FlopsOfStep(model.Parts));
        long count = Math.Max(fewest, Math.Min(MostForecasts, (long)steps / tier.Last));
        return new(runs, model.Parts.Layout, history: 0, tier.Last, count);
    }

    /// <summary>A group for each quantity, and one for the constant channels between two.</summary>
    private static int[] GroupEnds(ChannelScales scales)
    {
        var edges = scales.Quantities.SelectMany(quantity => new[] { quantity.First, quantity.First + quantity.Count });
        return [.. edges.Append(scales.Means.Length).Where(edge => edge > 0).Distinct().Order()];
    }

    private static int[] SampledChannels(int[] groupEnds) =>
        [.. groupEnds.Index().SelectMany(group => PointsOf(groupEnds, group.Index))];

    private static int[] PointsOf(int[] groupEnds, int group)
    {
        int first = group == 0 ? 0 : groupEnds[group - 1];
        long size = groupEnds[group] - first;
        int count = (int)Math.Min(size, MostPointsInGroup);
        int MiddleOfSection(int i) => (int)(((2 * i) + 1) * size / (2 * count));
        return [.. Enumerable.Range(0, count).Select(i => first + MiddleOfSection(i))];
    }

    private static IEnumerable<(int LastStep, double[] HalfWidths)> Quantiles(
        KoopmanModel model,
        ForecastSample sample,
        LeadTimeTier tier,
        int[] groupEnds,
        double level
    )
    {
        int[][] points = [.. groupEnds.Select((_, group) => PointsOf(groupEnds, group))];
        List<double>[][] errors = [.. tier.Ranges.Select(_ => Array.ConvertAll(groupEnds, _ => new List<double>()))];
        sample.Forecast(model.Parts, model.ReencodeEvery, AddRow);

        // With n forecasts, this share of their errors holds a further one with the probability asked for.
        double share = Math.Min(1, level * (sample.Count + 1) / sample.Count);
        return tier.Ranges.Zip(errors, (range, groups) => (range.Last, Array.ConvertAll(groups, Quantile)));

        void AddRow(int forecast, int step, ReadOnlySpan<double> row, ReadOnlySpan<double> truth)
        {
            if (step < tier.First)
                return;
            var groups = errors[tier.RangeOf(step)];
            for (int group = 0; group < groups.Length; group++)
            {
                foreach (int channel in points[group])
                {
                    double error = Math.Abs(row[channel] - truth[channel]);
                    groups[group].Add(double.IsNaN(error) ? double.PositiveInfinity : error);
                }
            }
        }

        double Quantile(List<double> values)
        {
            values.Sort();
            return values[(int)Math.Ceiling(share * values.Count) - 1];
        }
    }
}
