using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.ML;

/// <summary>A column that a forecast reads.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Width">The numbers that it must have in each row.</param>
/// <param name="Meaning">What those are, for messages.</param>
internal sealed record SourceColumn(string Name, int Width, string Meaning);

/// <summary>Which columns of a row a model needs, and its forecast from their numbers side by side.</summary>
internal sealed class RowForecast
{
    private readonly KoopmanModel model;
    private readonly StateLayout layout;
    private readonly int reencodeEvery;

    public RowForecast(KoopmanModel model, KoopmanTransformOptions options)
    {
        this.model = model;
        layout = model.Parts.Layout;
        Options = options;
        reencodeEvery = model.Parts.ReencodingPeriod(options.AskedReencoding);
        Validate();
        Sources = [.. StateColumns(), .. InputColumns()];
    }

    public KoopmanModel Model => model;

    public KoopmanTransformOptions Options { get; }

    /// <summary>The outputs, and then the inputs.</summary>
    public SourceColumn[] Sources { get; }

    public int EncodedWidth => model.Parts.Dynamics.Side;

    public int ForecastWidth => Options.Steps * layout.Channels;

    /// <summary>The rows of the input columns: those that belong to the state, and then those that drive it.</summary>
    private int InputRows => layout.InputDelays + layout.InputRows(Options.Steps);

    public (float[] Encoded, float[] Forecast) Of(double[] numbers)
    {
        if (Blas.IndexOfNonFinite<double>(numbers) >= 0)
            return (Unknown(EncodedWidth), Unknown(ForecastWidth));
        double[] outputs = ByRow(numbers[..layout.OutputSize], Options.StateColumn, layout.OutputRows);
        double[] allInputs = ByRow(numbers[layout.OutputSize..], Options.InputsColumn, InputRows);
        double[] state = [.. outputs, .. allInputs[..layout.PastInputSize]];
        var inputs = allInputs.AsSpan(layout.PastInputSize);

        double[] forecast = new double[ForecastWidth];
        model.PredictInto(state, forecast, inputs, reencodeEvery);
        return (Floats(model.Encode(state, inputs[..layout.Inputs])), Floats(forecast));
    }

    private static float[] Unknown(int width) => [.. Enumerable.Repeat(float.NaN, width)];

    private static float[] Floats(double[] values) => Array.ConvertAll(values, value => (float)value);

    /// <summary>Separate columns come channel by channel, and the model takes rows.</summary>
    private static double[] ByRow(double[] numbers, string? wholeColumn, int rows) =>
        wholeColumn is not null || numbers.Length == 0
            ? numbers
            : new Mat<double>(numbers, numbers.Length / rows, rows).Transposed().Data;

    private void Validate()
    {
        int most = Limits.Values / Math.Max(layout.Channels, layout.Inputs);
        if (Options.Steps < 1 || Options.Steps > most)
            throw new KoopmanException($"The number of steps is {Options.Steps}, but must be from 1 to {most}.");
        string[] added = [Options.EncodedColumn, Options.ForecastColumn];
        if (added.Any(string.IsNullOrWhiteSpace) || added[0] == added[1])
        {
            throw new KoopmanException(
                $"The added columns are called '{added[0]}' and '{added[1]}'. Give each a name of its own."
            );
        }
        if (Options.InputsColumn is not null && layout.Inputs == 0)
        {
            throw new KoopmanException(
                $"The model has no control inputs, so it cannot use the column '{Options.InputsColumn}'. "
                    + "Leave that setting out."
            );
        }
    }

    private IEnumerable<SourceColumn> StateColumns()
    {
        int rows = layout.OutputRows;
        if (Options.StateColumn is { } whole)
            return [new(whole, layout.OutputSize, $"{rows} rows of {layout.Channels} channels, oldest first")];
        string meaning = rows == 1 ? "the channel's value" : "the channel's latest values, oldest first";
        return model.Columns.States.Select(name => new SourceColumn(name, rows, meaning));
    }

    private IEnumerable<SourceColumn> InputColumns()
    {
        string past = layout.InputDelays > 0 ? $", after those of the {layout.InputDelays} rows before the start" : "";
        string last = layout.Feedthrough ? ", and then one row more for the feedthrough" : "";
        if (Options.InputsColumn is { } whole)
        {
            string meaning = $"{layout.Inputs} inputs for each of {Options.Steps} steps{past}{last}";
            return [new(whole, InputRows * layout.Inputs, meaning)];
        }
        string each = $"the input's value at each step{past}{last}";
        return model.Columns.Inputs.Select(name => new SourceColumn(name, InputRows, each));
    }
}
