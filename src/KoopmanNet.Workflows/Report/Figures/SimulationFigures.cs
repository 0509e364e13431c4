using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Report;

/// <summary>A simulation with its inputs and its error: whole, and close up around its largest error.</summary>
internal sealed class SimulationFigures(ForecastExamples examples)
{
    private const int MaxInputs = 3;
    private const int MaxOutputs = 4;
    private const int CloseUpSteps = 200;
    private const int RowHeight = 150;

    // A run of up to this many steps can be read whole, and a close-up would show much of it again.
    private const int ReadableSteps = 3 * CloseUpSteps;

    private readonly ReportData data = examples.Data;

    private ForecastExample WorstRun => examples.Items[^1];

    private int Inputs => data.Runs.Columns.Inputs.Count;

    /// <summary>The whole of the worst run, or of the only one.</summary>
    public Figure Worst()
    {
        int runs = data.Windows.Length;
        return Whole(
            "forecast",
            WorstRun,
            runs == 1 ? $"the {data.Part} run" : $"the worst of {runs} {data.Part} runs"
        );
    }

    /// <summary>Null if there is only one run.</summary>
    public Figure? Median() =>
        examples.Items is [var median, _] ? Whole("forecast-median", median, $"the median {data.Part} run") : null;

    /// <summary>Null where the whole run is short enough to read.</summary>
    public Figure? CloseUp()
    {
        int steps = WorstRun.Window.Steps;
        if (steps <= ReadableSteps)
            return null;
        int largest = Enumerable.Range(0, steps).MaxBy(ScaledError);
        int first = Math.Clamp(largest - (CloseUpSteps / 2), 0, steps - CloseUpSteps);
        string caption =
            $"The {CloseUpSteps} steps of that simulation around the largest error of {examples.Models[0].Name}."
            + examples.BandNote;
        return Stack("forecast-close-up", caption, Charts(WorstRun, first, CloseUpSteps, examples.Models.Length));
    }

    private static Figure Stack(string name, string caption, List<Chart> charts) =>
        new(name, caption, charts)
        {
            Columns = 1,
            RowHeight = RowHeight,
            IsStack = true,
        };

    private Figure Whole(string name, ForecastExample example, string run)
    {
        int steps = example.Window.Steps;
        string start =
            Wording.Count(example.Window.History + 1, "measured row") + (Inputs > 0 ? " and the inputs" : "");
        string thinning = steps > Thinning.EnvelopePoints ? " Each line keeps its highest and lowest values." : "";
        string caption =
            $"The whole simulation of {run}: {steps:N0} steps from {start}. "
            + $"The error is the simulation minus the truth.{thinning}{LeftOutNote()}";
        // Several models would hide each other in a long run.
        int models = steps <= ReadableSteps ? examples.Models.Length : 1;
        return Stack(name, caption, Charts(example, 0, steps, models));
    }

    private string LeftOutNote()
    {
        int outputs = data.Channels.Count;
        string inputNote = Inputs > MaxInputs ? $" These are the first {MaxInputs} of {Inputs} inputs." : "";
        string outputNote =
            outputs > MaxOutputs ? $" These are the {MaxOutputs} of {outputs} outputs that fit worst." : "";
        return inputNote + outputNote;
    }

    /// <summary>
    /// The error of one step, with all channels counted alike. The first overflow counts as the largest.
    /// </summary>
    private double ScaledError(int step)
    {
        var forecast = WorstRun.Forecasts[0].States;
        double[] errors =
        [
            .. Enumerable.Range(0, data.Channels.Count).Select(c => forecast[step, c] - WorstRun.Window.Truth[step, c]),
        ];
        return data.Scales.Nmse(errors);
    }

    /// <summary>The outputs with the lowest fit, in the data's order.</summary>
    private IEnumerable<int> ShownOutputs() =>
        ChannelTable.WorstFirst(data.ScoresOf(examples.Models[0].Fit)).Take(MaxOutputs).Order();

    /// <summary>The inputs, and then each output above its error, over some steps of an example.</summary>
    private List<Chart> Charts(ForecastExample example, int first, int count, int models)
    {
        var stretch = new Stretch(example.Window, first, count);
        var time = data.TimeAxis with
        {
            Label = "",
            Range = (example.Window.Times[first], example.Window.Times[first + count - 1]),
        };
        List<Chart> charts = [];
        for (int input = 0; input < Math.Min(Inputs, MaxInputs); input++)
            charts.Add(InputChart(time, stretch, input));
        foreach (int channel in ShownOutputs())
            charts.AddRange(OutputAndError(time, stretch, example, channel, models));
        charts[^1] = charts[^1] with { X = time with { Label = data.TimeLabel } };
        return charts;
    }

    private Chart InputChart(Axis time, Stretch stretch, int input)
    {
        // Each input is drawn at the time of its own row, like the outputs.
        var window = stretch.Window;
        var (x, y) = stretch.Line(step => window.Run.U[window.Start + 1 + step, input]);
        var line = new Series(x, y)
        {
            Name = "input",
            Colour = Palette.Black,
            Width = stretch.IsDense ? 0.6f : 1.2f,
        };
        return new Chart(time, new Axis(data.Runs.Columns.Inputs[input]), line);
    }

    private Chart[] OutputAndError(Axis time, Stretch stretch, ForecastExample example, int channel, int models)
    {
        var rows = example.Window.Truth;
        var (times, truth) = stretch.Line(step => rows[step, channel]);
        List<Series> outputs = [ChartParts.Truth(times, truth) with { Width = stretch.IsDense ? 3 : 5 }];
        if (!stretch.IsDense && example.Forecasts[0] is { Lower: { } lower, Upper: { } upper })
        {
            double[] low = stretch.Line(step => lower[step, channel]).Y;
            double[] high = stretch.Line(step => upper[step, channel]).Y;
            outputs.Insert(0, examples.Band(times, low, high, truth));
        }

        double span = truth.Max() - truth.Min();
        List<Series> errors = [ChartParts.ZeroLine(times)];
        for (int model = models - 1; model >= 0; model--)
        {
            var states = example.Forecasts[model].States;
            outputs.Add(Line(model, step => states[step, channel], truth));
            errors.Add(Line(model, step => states[step, channel] - rows[step, channel], [-span, span]));
        }
        // An error that runs off the chart is shown on the scale of the output.
        var errorAxis = new Axis("error") { Range = errors[^1].MayLeaveChart ? (-span, span) : null };
        return [new Chart(time, new Axis(data.Channels[channel]), outputs), new Chart(time, errorAxis, errors)];

        Series Line(int model, Func<int, double> value, double[] expected)
        {
            var (x, y) = stretch.Line(value);
            return examples.ModelLine(model, x, y, expected) with { Width = stretch.IsDense ? 0.7f : 1.6f };
        }
    }

    /// <summary>Consecutive steps of a window.</summary>
    private sealed record Stretch(ScoredWindow Window, int First, int Count)
    {
        /// <summary>Whether there are too many steps to tell apart.</summary>
        public bool IsDense => Count > Thinning.EnvelopePoints;

        /// <summary>The points that draw some value of each step.</summary>
        public (double[] X, double[] Y) Line(Func<int, double> value)
        {
            int[] steps = Thinning.Envelope(First, Count, value);
            return ([.. steps.Select(step => Window.Times[step])], [.. steps.Select(value)]);
        }
    }
}
