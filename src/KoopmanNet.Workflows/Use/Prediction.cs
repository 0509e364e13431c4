using KoopmanNet.Models;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Use;

/// <summary>
/// The forecasts of one `predict`. Every refusal comes before the first row, so there is no half table.
/// </summary>
internal sealed class Prediction
{
    private const int MostWarnings = 10;

    private readonly KoopmanModel model;
    private readonly PredictOptions options;
    private readonly Reporter reporter;
    private readonly IndexText index;
    private readonly double[]? times;
    private readonly ColumnNames? fileColumns;
    private readonly ForecastStart[] starts;
    private readonly int reencodeEvery;
    private readonly List<string> forecastWarnings = [];
    private double written;

    // The forecasts are made once for each array that is written.
    private int passes = 1;

    /// <summary>Reads the files, and checks the request.</summary>
    public Prediction(KoopmanModel model, PredictOptions options)
    {
        this.model = model;
        this.options = options;
        reporter = new(options.Progress);
        if ((options.Steps is null) == (options.At is null or []))
            throw new KoopmanException("Say what to forecast with one of Steps and At.");
        reencodeEvery = model.Parts.ReencodingPeriod(options.ReencodeEvery);

        var data = options.From is { } file ? ModelData.ForStarting(model, file, options.DataKeys) : null;
        reporter.Warn(data?.Warnings ?? []);
        fileColumns = data?.Columns;
        index = new(model, fileColumns, options.DataKeys);
        times = options.Steps is null ? [.. options.At!.Select(index.Parse)] : null;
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

    private bool HasEnds => options.Intervals || options.Bands;

    private int RowsEach => options.Steps ?? times!.Length;

    private double Numbers => (double)starts.Length * RowsEach * Channels;

    /// <summary>Writes the table, and returns every warning.</summary>
    public IReadOnlyList<string> Write(TextWriter output)
    {
        ForecastRequest[] requests = [.. starts.Select(RequestOf)];
        foreach (double time in times ?? starts.Select(start => start.Time + (RowsEach * model.Dt)))
            index.RequireWritable(time);
        var table = new ForecastTable(output, model.Columns, fileColumns, starts.Length, HasEnds) { Index = index };
        table.WriteHeader();
        foreach (var (start, request) in starts.Zip(requests))
        {
            foreach (var block in Blocks(request))
                table.WriteRows(start.Run, block);
        }
        return Warnings();
    }

    /// <summary>Writes the arrays, and returns every warning.</summary>
    public IReadOnlyList<string> WriteArrays(string path, ArrayFormat format)
    {
        ForecastRequest[] requests = [.. starts.Select(RequestOf)];
        var blocks = requests.SelectMany(Blocks);
        var indexes = starts.SelectMany(TimesOf);
        var arrays = new ForecastArrays(model.Columns, starts.Length, RowsEach, indexes, blocks, HasEnds);
        var all = arrays.For(format);
        passes = arrays.States.Sum(array => array.IsComplex && format == ArrayFormat.NetCdf ? 2 : 1);
        AtomicFile.Write(path, stream => format.Write(stream, all));
        return Warnings();
    }

    /// <summary>One block of rows is held at a time, so the forecast may be far larger than memory.</summary>
    private IEnumerable<Forecast> Blocks(ForecastRequest request)
    {
        foreach (var block in request.Blocks())
        {
            yield return block;
            forecastWarnings.AddRange(block.Warnings);
            written += block.States.Length;
            reporter.Work("Forecasting", written / Numbers / passes);
        }
    }

    private IEnumerable<double> TimesOf(ForecastStart start) =>
        times ?? Enumerable.Range(1, RowsEach).Select(step => Forecaster.TimeOf(start.Time, step, model.Dt));

    private IReadOnlyList<string> Warnings()
    {
        reporter.Warn(forecastWarnings.Distinct().Take(MostWarnings));
        if (BeyondTraining() is { } warning)
            reporter.Warn(warning);
        if (ScoredOtherwise() is { } reminder)
            reporter.Warn(reminder);
        return reporter.Warnings;
    }

    private ForecastOptions OptionsOf(ForecastStart start) =>
        new()
        {
            StartTime = start.Time,
            Inputs = start.Inputs,
            ReencodeEvery = reencodeEvery,
            Intervals = options.Intervals,
            Bands = options.Bands,
        };

    private ForecastRequest RequestOf(ForecastStart start) =>
        times is null
            ? new(model, start.State, RowsEach, OptionsOf(start))
            : new(model, start.State, times, OptionsOf(start));

    /// <summary>
    /// A file of format 1 does not carry the re-encoding that its config names and its scores were made under.
    /// </summary>
    private string? ScoredOtherwise()
    {
        int scored = ModelSettings.Evaluation(model).ReencodeEvery.Steps ?? 0;
        if (options.ReencodeEvery is not null || reencodeEvery > 0 || scored == 0)
            return null;
        return $"The model was scored with re-encoding, which this forecast lacks. Add --reencode-every {scored}.";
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
