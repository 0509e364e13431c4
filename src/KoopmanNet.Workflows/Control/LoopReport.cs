using KoopmanNet.Control;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Workflows.Control;

/// <summary>The report of a simulated loop: the reference, the response, the inputs and their limits.</summary>
internal sealed class LoopReport(SimulatedLoop loop, LoopSummary summary)
{
    public const string TitleStart = "Predictive control of ";

    private const int RowHeight = 210;

    private readonly ControlOptions options = loop.Setup.Options;

    /// <summary>Writes report.html and its figure, and returns what went wrong.</summary>
    public static IReadOnlyList<string> Write(string folder, SimulatedLoop loop, LoopSummary summary) =>
        Page.Write(folder, new LoopReport(loop, summary).Build);

    private Page Build()
    {
        var model = loop.Setup.Model;
        string subtitle = $"A {ValueFormat.Word(model.Observables)} model, planning {options.Horizon} steps ahead";
        var page = new Page(TitleStart + loop.System.Name, subtitle);
        page.Verdict(summary.Sentences());
        page.Table(summary.Table());
        page.Notes([.. loop.Setup.Warnings, .. summary.Troubles]);
        page.Heading("The loop");
        page.Figure(Loop);
        page.Heading("Settings");
        var keys = ValueFormat.Of(typeof(ControlConfig)).Write(loop.Setup.Config)!.AsObject();
        page.Code("control:\n" + string.Concat(keys.Select(key => $"  {key.Key}: {ConfigWriter.Flow(key.Value)}\n")));
        return page;
    }

    private Figure Loop()
    {
        var time = new Axis("") { Range = (0, loop.TimeOf(loop.Steps)) };
        List<Chart> charts = [.. loop.System.States.Select(name => StateChart(time, name))];
        foreach (string name in loop.System.Inputs)
        {
            charts.Add(InputChart(time, name, loop.Column(name), Limits(options.Limits, name)));
            if (options.RateLimits.ContainsKey(name))
                charts.Add(
                    InputChart(time, $"change of {name}", summary.Changes(name), Limits(options.RateLimits, name))
                );
        }
        charts[^1] = charts[^1] with { X = time with { Label = "t" } };
        const string Caption = "What was measured, and the input that the controller answered with.";
        return new("loop", $"{Caption} The numbers are in {LoopFiles.Table}.", charts)
        {
            Columns = 1,
            RowHeight = RowHeight,
            IsStack = true,
        };
    }

    private Chart StateChart(Axis time, string name)
    {
        List<Series> lines = [];
        if (loop.Setup.Reference.Names.Contains(name))
            lines.Add(Line("reference", loop.Wanted(name)) with { Colour = Palette.LightGrey, Width = 5 });
        lines.AddRange(Limits(options.Limits, name));
        lines.Add(Line("response", loop.Column(name)));
        return new(time, new Axis(name), lines);
    }

    private Chart InputChart(Axis time, string label, double[] values, IEnumerable<Series> limits) =>
        new(time, new Axis(label), [.. limits, Line("input", values) with { Colour = Palette.Black, Width = 1.2f }]);

    private Series Line(string name, double[] values)
    {
        int[] steps = Thinning.Envelope(0, values.Length, step => values[step]);
        return new([.. steps.Select(loop.TimeOf)], [.. steps.Select(step => values[step])]) { Name = name };
    }

    private IEnumerable<Series> Limits(IReadOnlyDictionary<string, (double Lower, double Upper)> limits, string name)
    {
        double[] ends = limits.TryGetValue(name, out var given) ? [given.Lower, given.Upper] : [];
        return ends.Where(double.IsFinite)
            .Select(end => new Series([0, loop.TimeOf(loop.Steps)], [end, end])
            {
                Name = "limit",
                Colour = Palette.Vermilion,
                Stroke = Stroke.Dashed,
                Width = 1.2f,
            });
    }
}
