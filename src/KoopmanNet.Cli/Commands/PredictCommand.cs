using System.CommandLine;
using System.Globalization;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Cli.Commands;

/// <summary>`koopman predict`.</summary>
internal static class PredictCommand
{
    public static Command Create(Terminal terminal)
    {
        var (path, reencode, layout) = (Arguments.Model(), Arguments.Reencode(), Arguments.Layout());
        var from = new Option<string?>("--from")
        {
            Description = "Each run in this file goes on from its last row. The default is the first training sample.",
            HelpName = "FILE",
        };
        var steps = Arguments.Count("--steps", "N", "Forecasts steps 1 to N.");
        var at = new Option<string?>("--at")
        {
            Description = "Forecasts at these indexes of the data's own axis.",
            HelpName = "T,T,...",
        };
        var inputs = new Option<string?>("--inputs")
        {
            Description = "The control inputs, whose rows act on steps 1, 2 and so on.",
            HelpName = "FILE",
        };
        var intervals = new Option<bool>("--intervals")
        {
            Description = "Adds NAME_lower and NAME_upper for each state, for a model trained with model.bags.",
        };
        var command = new Command("predict", "Forecast with a model, as CSV.")
        {
            path,
            from,
            steps,
            at,
            inputs,
            reencode,
            intervals,
            layout,
        };
        command.SetAction(args =>
        {
            int? count = args.GetValue(steps);
            double[]? times = args.GetValue(at)?.Split(',').Select(Index).ToArray();
            if (count is null == times is null)
                throw new KoopmanException("Say what to forecast with one of --steps N and --at T,T,...");
            var model = Arguments.LoadModel(args.GetRequiredValue(path));
            var data = args.GetValue(from) is { } file
                ? ModelSettings.Read(model, file, args.GetValue(layout) ?? [], forScoring: false)
                : null;
            terminal.Warn(data?.Warnings ?? []);
            var starts = ForecastStart.Of(model, data, args.GetValue(inputs), terminal);
            if ((double)starts.Count * (count ?? times!.Length) * model.Columns.States.Count > Limits.Values)
                throw new KoopmanException(
                    $"The forecasts would hold more than {Limits.Values:N0} numbers, which is the limit. "
                        + "Ask for fewer steps or runs, or for single indexes with --at."
                );

            // Every forecast is made before any is printed, so that a refusal leaves no half of a table.
            var forecasts = starts
                .Select(start =>
                {
                    var options = new ForecastOptions
                    {
                        StartTime = start.Time,
                        Inputs = start.Inputs,
                        ReencodeEvery = args.GetValue(reencode) ?? 0,
                        Intervals = args.GetValue(intervals),
                    };
                    return (
                        start.Run,
                        Forecast: times is null
                            ? model.Predict(start.State, count!.Value, options)
                            : model.Predict(start.State, times, options)
                    );
                })
                .ToList();
            terminal.Warn(forecasts.SelectMany(item => item.Forecast.Warnings).Distinct().Take(10));
            double farthest = count ?? starts.Max(start => times!.Max(time => Math.Abs(time - start.Time))) / model.Dt;
            if (
                ModelSettings.TrainedHorizon(model) is { } horizon
                && (args.GetValue(reencode) is > 0 and var every ? Math.Min(every, farthest) : farthest) > horizon + 0.5
            )
            {
                terminal.Warn(
                    $"The network was trained to forecast {horizon} steps, and may be far off at {farthest:G6}. "
                        + $"Add --reencode-every {horizon}, or train with a longer training.horizon."
                );
            }
            string? runColumn = data?.Columns.Trajectory ?? (starts.Count > 1 ? Unused("run", model) : null);
            Print(
                new(terminal.Out),
                runColumn,
                model.Columns.Time ?? data?.Columns.Time ?? Unused("t", model),
                model,
                forecasts
            );
        });
        return command;
    }

    private static double Index(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw new KoopmanException(
                $"--at has {Wording.Quote(text)}, which is not a finite number. Write the indexes as in --at 0.5,2.25,-1."
            );

    private static string Unused(string name, KoopmanModel model) =>
        model.Columns.States.Contains(name, StringComparer.OrdinalIgnoreCase) ? Unused(name + "_index", model) : name;

    private static void Print(
        CsvOutput csv,
        string? runColumn,
        string timeColumn,
        KoopmanModel model,
        List<(string Run, Forecast Forecast)> forecasts
    )
    {
        foreach (string name in new[] { runColumn, timeColumn }.OfType<string>().Concat(model.Columns.States))
            csv.Text(name);
        foreach (string name in forecasts[0].Forecast.Lower is null ? [] : model.Columns.States)
        {
            csv.Text(name + "_lower");
            csv.Text(name + "_upper");
        }
        csv.EndRow();
        foreach (var (run, forecast) in forecasts)
        {
            for (int row = 0; row < forecast.Times.Count; row++)
            {
                if (runColumn is not null)
                    csv.Text(run);
                csv.Number(forecast.Times[row]);
                for (int channel = 0; channel < model.Columns.States.Count; channel++)
                    csv.Number(forecast.States[row, channel]);
                for (
                    int channel = 0;
                    forecast is { Lower: { } lower, Upper: { } upper } && channel < model.Columns.States.Count;
                    channel++
                )
                {
                    csv.Number(lower[row, channel]);
                    csv.Number(upper[row, channel]);
                }
                csv.EndRow();
            }
        }
    }
}
