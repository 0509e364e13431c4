using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>
/// Measures <see cref="LeadTimeErrors"/>. The longest lead times are scored on the few forecasts that reach them. Each
/// shorter band of lead times has forecasts of its own, more of them, spread over all the starts that it leaves room
/// for. So the work is about that of simulating the longest run a few times, however much data there is.
/// </summary>
internal sealed class LeadTimeScorer
{
    // The longest lead time of a band over that of the next shorter one, down to a last band of the first few steps.
    private const int BandRatio = 4;
    private const int ShortestBand = 16;

    // A band's forecasts together take no more than these, unless there is only one.
    private const int MaxForecasts = 200;
    private const long MaxSteps = 20_000;
    private const long MaxValues = 4_000_000;

    // A range of lead times is about this share of its first step wide, which evens out the phases of an oscillation.
    private const double RangeWidth = 0.15;

    // The fractional parts of its multiples are spread evenly, and never repeat.
    private const double GoldenRatio = 1.618033988749895;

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
        int longest = runs.Select(run => run.X.Rows).DefaultIfEmpty().Max() - history - 1;
        List<RangeSums> ranges = [];
        int last = longest;
        while (last > 0)
        {
            int shorter = last > ShortestBand ? last / BandRatio : 0;
            ranges.InsertRange(0, ScoreBand(shorter + 1, last));
            last = shorter;
        }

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

    private List<RangeSums> ScoreBand(int first, int last)
    {
        List<RangeSums> ranges = [];
        int step = first;
        while (step <= last)
        {
            int width = Math.Max(1, (int)(RangeWidth * step));
            // What would be left for a narrower range joins this one.
            int end = last - step + 1 < 2 * width ? last : step + width - 1;
            ranges.Add(new RangeSums(step, end, scales.Quantities.Count));
            step = end + 1;
        }

        var windows = new Windows(runs, Layout, span: last, stride: 1, history);
        long affordable = Math.Min(MaxSteps, MaxValues / Layout.Channels) / last;
        long count = Math.Min(windows.Count, Math.Clamp(affordable, 1, MaxForecasts));
        for (long i = 0; i < count; i++)
        {
            // Starts that were evenly spaced could all fall on one phase of an oscillation.
            long from = i * windows.Count / count;
            long to = (i + 1) * windows.Count / count;
            var (run, row) = windows[from + (long)(i * GoldenRatio % 1 * (to - from))];
            AddForecast(windows.Runs[run], row + history, ranges);
        }
        return ranges;
    }

    private void AddForecast(Run run, int start, List<RangeSums> ranges)
    {
        int steps = ranges[^1].Last;
        var forecastOptions = new ForecastOptions
        {
            Inputs = Layout.Inputs == 0 ? null : run.U.RowRange(start, Layout.InputRows(steps)).ToArray(),
            ReencodeEvery = options.ReencodeEvery,
        };
        int current = 0;
        int done = 0;
        foreach (var block in new ForecastRequest(model, Layout.StateAt(run, start), steps, forecastOptions).Blocks())
        {
            AddBlock(Blas.Flatten<double>(block.States));
            done += block.Times.Count;
        }

        void AddBlock(ReadOnlySpan<double> rows)
        {
            int channels = Layout.Channels;
            int skipped = Math.Max(0, ranges[0].First - done - 1);
            for (int row = skipped; row < rows.Length / channels; row++)
            {
                int step = done + row + 1;
                if (step > ranges[current].Last)
                    current++;
                var range = ranges[current];
                var truth = run.X.Row(start + step);
                scales.AddSquaredErrors(rows.Slice(row * channels, channels), truth, range.Model);
                scales.AddSquaredErrors(run.X.Row(start), truth, range.FirstState);
                scales.AddSquaredErrors(scales.Means, truth, range.Mean);
                range.Rows++;
            }
        }
    }

    /// <summary>The squared errors of each quantity over a range of lead times, for the model and both floors.</summary>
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
