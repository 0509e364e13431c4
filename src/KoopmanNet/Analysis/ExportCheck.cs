using KoopmanNet.Analysis;
using KoopmanNet.Models;

namespace KoopmanNet;

/// <summary>
/// How closely an export agrees with the model's own forecasts. The library runs the exported operations in the
/// export's precision, so the check needs no other runtime and no compiler.
/// </summary>
public sealed record ExportCheck
{
    /// <summary>A larger <see cref="Error"/> gets a warning.</summary>
    internal const double Tolerance = 1e-4;

    private readonly string source;

    private ExportCheck(double error, CheckStart[] starts, bool usedData)
    {
        Error = error;
        Starts = starts.Length;
        Steps = starts[0].Steps;
        string input = starts[0].Inputs.Length > 0 ? ", under a constant input" : "";
        source = usedData ? "in the data" : $"along the model's own forecast of its first training state{input}";
    }

    /// <summary>The largest difference in any channel, as a share of the range that the channel covers.</summary>
    public double Error { get; }

    /// <summary>How many forecasts were compared.</summary>
    public int Starts { get; }

    /// <summary>The steps of each.</summary>
    public int Steps { get; }

    /// <summary>Reasons to doubt the export.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>What else the user should know of the export, such as an operating point.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    private string Difference => double.IsFinite(Error) ? $"{Error:0.0e0} of a channel's range" : "an overflow";

    /// <summary>The result as a sentence.</summary>
    public override string ToString()
    {
        string starts = Starts == 1 ? "1 start" : $"{Starts} starts";
        return $"Its largest difference from predict is {Difference}, over {Steps} steps from {starts} {source}.";
    }

    /// <summary>Checks an export that prints the model's operations.</summary>
    /// <param name="model">The model.</param>
    /// <param name="data">Where the starts come from, if there is any.</param>
    /// <param name="float32">Where the export rounds.</param>
    /// <param name="reencodeEvery">How the export forecasts.</param>
    /// <param name="forecast">Runs the export itself. The default is to run its operations.</param>
    internal static ExportCheck Of(
        KoopmanModel model,
        Trajectories? data,
        Float32Parts float32,
        int reencodeEvery,
        Func<CheckStart, double[]>? forecast = null
    )
    {
        var operations = new ModelOperations(model.Parts);
        double work = operations.Constants.Sum(constant => (double)constant.Values.Rows * constant.Values.Cols);
        work += operations.All.Sum(operation => 10.0 * operation.Size);
        var exported = new ExportedForecast(operations, model.Parts.Layout, float32, reencodeEvery);
        forecast ??= start => exported.Run(start.State, start.Inputs, start.Steps);
        var check = Of(model, data, work, reencodeEvery, forecast);
        if (check.Error <= Tolerance)
            return check;
        string warning =
            float32 == default
                ? "The model magnifies rounding so much that even in float64 the export differs "
                    + $"by {check.Difference}. Fit it with fewer delays, a lower rank or a ridge."
                : $"float32 is not enough for this model: the export differs from predict by {check.Difference}. "
                    + "Export it with --precision float64.";
        return check with { Warnings = [.. check.Warnings, warning] };
    }

    /// <summary>Checks any way of forecasting. Its only warning is that of an unstable model.</summary>
    /// <param name="model">The model.</param>
    /// <param name="data">Where the starts come from, if there is any.</param>
    /// <param name="workOfStep">The multiplications in one step of the export.</param>
    /// <param name="reencodeEvery">How the model itself forecasts.</param>
    /// <param name="forecast">Gives the export's rows, one after another.</param>
    internal static ExportCheck Of(
        KoopmanModel model,
        Trajectories? data,
        double workOfStep,
        int reencodeEvery,
        Func<CheckStart, double[]> forecast
    )
    {
        var layout = model.Parts.Layout;
        var starts = CheckStarts.Of(model, data, workOfStep);
        var channels = new ChannelDifference[layout.Channels];
        Array.Fill(channels, ChannelDifference.None);
        foreach (var start in starts)
        {
            for (int i = 0; i < layout.OutputSize; i++)
                channels[i % channels.Length].Add(start.State[i], start.State[i]);
            double[] expected = new double[start.Steps * channels.Length];
            model.PredictInto(start.State, expected, start.Inputs, reencodeEvery);
            double[] actual = forecast(start);
            // Once the model's own forecast has overflowed, there is nothing to compare with.
            for (int i = 0; i < expected.Length && double.IsFinite(expected[i]); i++)
                channels[i % channels.Length].Add(expected[i], actual[i]);
        }
        return new(channels.Max(channel => channel.Relative), starts, data is not null)
        {
            Warnings = model.Spectrum.InstabilityUnder(reencodeEvery) is { } instability ? [instability] : [],
        };
    }

    /// <summary>Refuses data that gives no start for the model.</summary>
    internal static void RequireStarts(KoopmanModel model, Trajectories data) =>
        CheckStarts.Of(model, data, workOfStep: 1);

    private record struct ChannelDifference(double Lowest, double Highest, double Largest)
    {
        public static ChannelDifference None => new(double.PositiveInfinity, double.NegativeInfinity, 0);

        /// <summary>A channel that is constant but for rounding is measured against its size.</summary>
        public readonly double Relative
        {
            get
            {
                double range = Highest - Lowest;
                double size = Math.Max(Math.Abs(Lowest), Math.Abs(Highest));
                double scale = range > 1e-9 * size ? range : size;
                return Largest == 0 ? 0 : Largest / scale;
            }
        }

        public void Add(double expected, double actual)
        {
            Lowest = Math.Min(Lowest, expected);
            Highest = Math.Max(Highest, expected);
            double difference = double.IsFinite(actual) ? Math.Abs(actual - expected) : double.PositiveInfinity;
            Largest = Math.Max(Largest, difference);
        }
    }
}
