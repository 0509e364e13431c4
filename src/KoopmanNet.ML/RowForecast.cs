using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.ML;

/// <summary>Which columns of a row a model needs, and its forecast from their numbers side by side.</summary>
internal sealed class RowForecast
{
    private readonly KoopmanModel model;

    public RowForecast(KoopmanModel model, KoopmanTransformOptions options)
    {
        (this.model, Options) = (model, options);
        var (states, inputs, rows, steps) = (
            model.Columns.States,
            model.Columns.Inputs,
            model.Delays + 1,
            options.Steps
        );
        int most = Limits.Values / Math.Max(states.Count, inputs.Count);
        if (steps < 1 || steps > most)
            throw new KoopmanException($"The number of steps is {steps}, but must be from 1 to {most}.");
        ForecastChecks.RequireReencoding(options.ReencodeEvery);
        if (
            string.IsNullOrWhiteSpace(options.EncodedColumn)
            || string.IsNullOrWhiteSpace(options.ForecastColumn)
            || options.EncodedColumn == options.ForecastColumn
        )
            throw new KoopmanException(
                $"The added columns are called '{options.EncodedColumn}' and '{options.ForecastColumn}'. Give each a name of its own."
            );
        if (options.InputsColumn is not null && inputs.Count == 0)
            throw new KoopmanException(
                $"The model has no control inputs, so it cannot use the column '{options.InputsColumn}'. Leave that setting out."
            );
        Sources =
        [
            .. options.StateColumn is { } state
                ? [(state, rows * states.Count, $"{rows} rows of {states.Count} channels, oldest first")]
                : states.Select(name =>
                    (name, rows, rows == 1 ? "the channel's value" : "the channel's latest values, oldest first")
                ),
            .. options.InputsColumn is { } input
                ? [(input, steps * inputs.Count, $"{inputs.Count} inputs for each of {steps} steps")]
                : inputs.Select(name => (name, steps, "the input's value at each step")),
        ];
    }

    public KoopmanTransformOptions Options { get; }

    public (string Name, int Width, string Meaning)[] Sources { get; }

    public int EncodedWidth => model.Parts.Dynamics.Side;

    public int ForecastWidth => Options.Steps * model.Columns.States.Count;

    public (float[] Encoded, float[] Forecast) Of(double[] numbers)
    {
        if (Blas.IndexOfNonFinite<double>(numbers) >= 0)
            return ([.. Enumerable.Repeat(float.NaN, EncodedWidth)], [.. Enumerable.Repeat(float.NaN, ForecastWidth)]);
        int size = model.Parts.Encoder.Inputs;
        double[] state = ByRow(numbers[..size], Options.StateColumn, model.Delays + 1),
            forecast = new double[ForecastWidth];
        model.PredictInto(
            state,
            forecast,
            ByRow(numbers[size..], Options.InputsColumn, Options.Steps),
            Options.ReencodeEvery
        );
        return (
            Array.ConvertAll(model.Encode(state), value => (float)value),
            Array.ConvertAll(forecast, value => (float)value)
        );
    }

    /// <summary>Separate columns come channel by channel, and the model takes rows.</summary>
    private static double[] ByRow(double[] numbers, string? wholeColumn, int rows) =>
        wholeColumn is not null || numbers.Length == 0
            ? numbers
            : new Mat<double>(numbers, numbers.Length / rows, rows).Transposed().Data;
}
