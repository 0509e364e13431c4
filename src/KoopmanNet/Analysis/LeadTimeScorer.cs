using KoopmanNet.Data;

namespace KoopmanNet.Analysis;

/// <summary>Measures <see cref="LeadTimeErrors"/>, tier by tier.</summary>
internal sealed class LeadTimeScorer
{
    // A tier's forecasts together take no more than these, unless there is only one.
    private const int MaxForecasts = 200;
    private const long MaxSteps = 20_000;
    private const long MaxValues = 4_000_000;

    private readonly KoopmanModel model;
    private readonly EvaluationOptions options;
    private readonly ChannelScales scales;
    private readonly Run[] runs;
    private readonly int history;

    public LeadTimeScorer(KoopmanModel model, Trajectories data, EvaluationOptions options, ChannelScales scales)
    {
        this.model = model;
        this.options = options;
        this.scales = scales;
        runs = data.AtStep(model.Dt).Grid.Runs;
        history = options.HistoryOf(model.Parts.Layout);
    }

    private StateLayout Layout => model.Parts.Layout;

    /// <summary>By rising lead time. It is empty if no run holds a forecast.</summary>
    public List<LeadTimeError> Score()
    {
        var ranges = LeadTimeTier.UpTo(ForecastSample.Reach(runs, history)).SelectMany(Score);

        // A periodic motion passes its first state again, which nobody without a model could foresee. So the error of
        // repeating that state counts as the highest that it has been.
        double firstStateError = 0;
        List<LeadTimeError> errors = [];
        foreach (var range in ranges)
        {
            firstStateError = Math.Max(firstStateError, Nmse(range.FirstState, range.Rows));
            double floor = Math.Min(firstStateError, Nmse(range.Mean, range.Rows));
            errors.Add(new LeadTimeError(range.First, range.Last, Nmse(range.Model, range.Rows), floor));
        }
        return errors;
    }

    private double Nmse(double[] squares, long rows) => scales.NmseOfSums(squares, rows);

    private RangeSums[] Score(LeadTimeTier tier)
    {
        RangeSums[] ranges =
        [
            .. tier.Ranges.Select(range => new RangeSums(range.First, range.Last, scales.Quantities.Count)),
        ];
        long affordable = Math.Min(MaxSteps, MaxValues / Layout.Channels) / tier.Last;
        var sample = new ForecastSample(runs, Layout, history, tier.Last, Math.Clamp(affordable, 1, MaxForecasts));
        var angles = model.Parts.Angles;
        sample.Forecast(model.Parts, model.Parts.ReencodingPeriod(options.AskedReencoding), AddRow);
        return ranges;

        void AddRow(int forecast, int step, ReadOnlySpan<double> row, ReadOnlySpan<double> truth)
        {
            if (step < tier.First)
                return;
            var range = ranges[tier.RangeOf(step)];
            scales.AddSquaredErrors(row, truth, range.Model);
            scales.AddSquaredErrors(angles.Near(sample.FirstRow(forecast), truth), truth, range.FirstState);
            scales.AddSquaredErrors(angles.Near(scales.Means, truth), truth, range.Mean);
            range.Rows++;
        }
    }

    /// <summary>
    /// The squared errors of each quantity over a range of lead times, for the model and both floors.
    /// </summary>
    private sealed class RangeSums(int first, int last, int quantities)
    {
        public int First => first;

        public int Last => last;

        public double[] Model { get; } = new double[quantities];

        public double[] FirstState { get; } = new double[quantities];

        public double[] Mean { get; } = new double[quantities];

        public long Rows { get; set; }
    }
}
