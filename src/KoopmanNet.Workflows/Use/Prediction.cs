using System.Globalization;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Use;

/// <summary>The forecasts of one `predict`. Every refusal comes before the first row, so there is no half table.</summary>
internal sealed class Prediction
{
    private const int MostWarnings = 10;

    private readonly KoopmanModel model;
    private readonly PredictOptions options;
    private readonly Reporter reporter;
    private readonly double[]? times;
    private readonly ColumnNames? fileColumns;
    private readonly ForecastStart[] starts;
    private readonly int reencodeEvery;
    private readonly List<string> forecastWarnings = [];

    /// <summary>Reads the files, and checks the request.</summary>
    public Prediction(KoopmanModel model, PredictOptions options)
    {
        this.model = model;
        this.options = options;
        reporter = new(options.Progress);
        if ((options.Steps is null) == (options.At is null or []))
            throw new KoopmanException("Say what to forecast with one of Steps and At.");
        times = options.Steps is null ? [.. options.At!.Select(ParseTime)] : null;
        reencodeEvery = model.Parts.ReencodingPeriod(options.ReencodeEvery);

        var data = options.From is { } file ? ModelData.ForStarting(model, file, options.DataKeys) : null;
        reporter.Warn(data?.Warnings ?? []);
        fileColumns = data?.Columns;
        starts = ForecastStart.WithInputs(ForecastStart.Of(model, data), model, options.Inputs, reporter);
        if (Numbers > Limits.Values)
        {
            throw new KoopmanException(
                $"The forecasts would hold more than {Limits.Values:N0} numbers, which is the limit. "
                    + "Ask for fewer steps or runs, or for single indexes with --at."
            );
        }
    }

    private int Channels => model.Columns.States.Count;

    private int RowsEach => options.Steps ?? times!.Length;

    private double Numbers => (double)starts.Length * RowsEach * Channels;

    /// <summary>Writes the table, and returns every warning.</summary>
    public IReadOnlyList<string> Write(TextWriter output)
    {
        var table = new ForecastTable(output, model.Columns, fileColumns, starts.Length, options.Intervals);
        if (options is { Steps: { } steps, Intervals: false })
            WriteInBlocks(table, steps);
        else
            WriteWhole(table);
        reporter.Warn(forecastWarnings.Distinct().Take(MostWarnings));
        if (BeyondTraining() is { } warning)
            reporter.Warn(warning);
        return reporter.Warnings;
    }

    private static double ParseTime(string text)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
        )
            return value;
        throw new KoopmanException(
            $"--at has {Wording.Quote(text)}, which is not a finite number. Write the indexes as in --at 0.5,2.25,-1."
        );
    }

    private ForecastOptions OptionsOf(ForecastStart start) =>
        new()
        {
            StartTime = start.Time,
            Inputs = start.Inputs,
            ReencodeEvery = reencodeEvery,
            Intervals = options.Intervals,
        };

    /// <summary>Holds one block of rows at a time, so the forecast may be far larger than memory.</summary>
    private void WriteInBlocks(ForecastTable table, int steps)
    {
        ForecastChecks.RequireSteps(steps);
        foreach (var start in starts.Where(start => start.Inputs is not null))
        {
            int rows = Math.Min(model.Parts.Layout.InputRows(steps), start.Inputs!.GetLength(0));
            var inputs = Blas.Flatten<double>(start.Inputs)[..(rows * model.Columns.Inputs.Count)];
            ForecastChecks.RequireInputs(model.Parts, inputs, batch: 1, steps);
        }
        forecastWarnings.AddRange(model.Power.Warnings([steps]));
        if (model.Spectrum.Instability is { } instability)
            forecastWarnings.Add(instability);

        table.WriteHeader();
        double written = 0;
        foreach (var start in starts)
        {
            bool hasOverflowed = false;
            Forecaster.InBlocks(model.Parts, start.State, steps, OptionsOf(start), (done, rows) =>
            {
                for (int row = 0; row < rows.Length / Channels; row++)
                {
                    double time = Forecaster.TimeOf(start.Time, done + row + 1, model.Dt);
                    var states = rows.Slice(row * Channels, Channels);
                    table.WriteRow(start.Run, time, states);
                    if (hasOverflowed || Blas.IndexOfNonFinite(states) < 0)
                        continue;
                    hasOverflowed = true;
                    forecastWarnings.Add($"The forecast overflows at index {time}.");
                }
                written += rows.Length;
                reporter.Work("Forecasting", written / Numbers);
            });
        }
    }

    /// <summary>Intervals need every bag's forecast, and chosen indexes come in any order, so these are held whole.</summary>
    private void WriteWhole(ForecastTable table)
    {
        double held = options.Intervals ? (3 * Numbers) + (Numbers / starts.Length * model.Members.Length) : Numbers;
        MemoryLimit.Require(
            sizeof(double) * held,
            options.Intervals ? "A forecast with intervals" : "A forecast at chosen indexes",
            "Ask for fewer, or for plain --steps, which are written as they are made."
        );
        Forecast[] forecasts = [.. starts.Select(Forecast)];
        forecastWarnings.AddRange(forecasts.SelectMany(forecast => forecast.Warnings));
        table.WriteHeader();
        foreach (var (start, forecast) in starts.Zip(forecasts))
            table.WriteRows(start.Run, forecast);

        Forecast Forecast(ForecastStart start) =>
            times is null
                ? model.Predict(start.State, RowsEach, OptionsOf(start))
                : model.Predict(start.State, times, OptionsOf(start));
    }

    /// <summary>The warning, if it is due, that the model goes further in one stretch than it was trained to.</summary>
    private string? BeyondTraining()
    {
        double farthest = options.Steps
            ?? starts.Max(start => times!.Max(time => Math.Abs(time - start.Time))) / model.Dt;
        double stretch = reencodeEvery > 0 ? Math.Min(reencodeEvery, farthest) : farthest;
        if (ModelSettings.TrainedHorizon(model) is not { } horizon || stretch <= horizon + 0.5)
            return null;
        return $"The network was trained to forecast {horizon} steps, and may be far off at {farthest:G6}. "
            + $"Add --reencode-every {horizon}, or train with a longer training.horizon.";
    }
}
