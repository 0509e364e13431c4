using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// Refuses the arguments of a forecast that do not fit the model. It allocates nothing for good ones.
/// </summary>
internal static class ForecastChecks
{
    /// <summary>Checks [batch, state] and [batch, rows of inputs, input].</summary>
    public static void Require(
        ModelParts model,
        ReadOnlySpan<double> starts,
        ReadOnlySpan<double> inputs,
        int batch,
        int steps,
        int reencodeEvery
    )
    {
        RequireStates(model, starts, batch);
        RequireSteps(steps);
        RequireRoom((double)batch * steps * model.Layout.Channels, "Ask for fewer steps, or for single indexes.");
        RequireReencoding(reencodeEvery);
        RequireInputs(model, inputs, batch, steps);
    }

    public static void RequireStates(ModelParts model, ReadOnlySpan<double> starts, int batch)
    {
        var layout = model.Layout;
        if (starts.Length != (long)batch * layout.Size)
        {
            throw new KoopmanException(
                $"A state has {starts.Length / batch} numbers, but the model needs {layout.Size}: {Describe(layout)}."
            );
        }
        int bad = Blas.IndexOfNonFinite(starts);
        if (bad < 0)
            return;
        int place = bad % layout.Size;
        string name =
            place < layout.OutputSize
                ? model.Columns.States[place % layout.Channels]
                : model.Columns.Inputs[(place - layout.OutputSize) % layout.Inputs];
        throw new KoopmanException($"The starting value of '{name}' is {starts[bad]}. Give finite numbers.");
    }

    public static void RequireSteps(int steps)
    {
        if (steps < 1)
            throw new KoopmanException($"The number of steps is {steps}, but must be 1 or more.");
    }

    /// <summary>Refuses a result that is too large to hold.</summary>
    public static void RequireRoom(double numbers, string advice)
    {
        if (numbers > Limits.Values)
        {
            throw new KoopmanException(
                $"The forecast would hold {numbers:N0} numbers, and the limit is {Limits.Values:N0}. {advice}"
            );
        }
    }

    public static void RequireReencoding(int reencodeEvery)
    {
        if (reencodeEvery < 0)
        {
            throw new KoopmanException(
                $"Re-encoding every {reencodeEvery} steps has no meaning. Give a positive number, or 0 for never."
            );
        }
    }

    /// <summary>The model's bands, if they hold for a forecast with this re-encoding.</summary>
    public static Bands RequireBands(ModelParts model, int reencodeEvery)
    {
        var bands = model.Bands
            ?? throw new KoopmanException(
                "The model has no forecast bands. Training makes them from its validation data, where that is in "
                    + "memory and holds enough forecasts. Train with more of it, or call ForecastBands.Add."
            );
        if (bands.ReencodeEvery == reencodeEvery)
            return bands;
        throw new KoopmanException(
            $"The bands are those of forecasts that re-encode every {bands.ReencodeEvery} steps (0 is never), "
                + $"and do not hold for {reencodeEvery}. Forecast as they were made, or make them again."
        );
    }

    /// <summary>Checks [batch, rows of inputs, input].</summary>
    public static void RequireInputs(ModelParts model, ReadOnlySpan<double> inputs, int batch, int steps)
    {
        int width = model.Layout.Inputs;
        int rows = model.Layout.InputRows(steps);
        if (inputs.Length != (long)batch * rows * width)
            throw WrongInputs(model, inputs.Length / batch, steps);
        int bad = Blas.IndexOfNonFinite(inputs);
        if (bad < 0)
            return;
        string name = model.Columns.Inputs[bad % width];
        int step = (bad / width % rows) + 1;
        throw new KoopmanException($"The input '{name}' of step {step} is {inputs[bad]}. Give finite numbers.");
    }

    /// <summary>Checks one row of inputs.</summary>
    public static void RequireInput(ModelParts model, ReadOnlySpan<double> input)
    {
        var names = model.Columns.Inputs;
        if (input.Length != names.Count)
        {
            string advice = names.Count == 0 ? "Leave them out" : $"Give one for each of: {string.Join(", ", names)}";
            throw new KoopmanException($"There are {input.Length} inputs, but the model has {names.Count}. {advice}.");
        }
        int bad = Blas.IndexOfNonFinite(input);
        if (bad >= 0)
            throw new KoopmanException($"The input '{names[bad]}' is {input[bad]}. Give finite numbers.");
    }

    public static void RequireObservables(ModelParts model, ReadOnlySpan<double> observables)
    {
        if (observables.Length != model.Dynamics.Side)
        {
            throw new KoopmanException(
                $"There are {observables.Length} observables, but the model has {model.Dynamics.Side}. "
                    + "Give what Encode returns."
            );
        }
    }

    private static string Describe(StateLayout layout)
    {
        string outputs =
            layout.Delays == 0
                ? "one for each channel"
                : $"{layout.OutputRows} rows of {layout.Channels}, oldest first";
        if (layout.InputDelays == 0)
            return outputs;
        return $"{outputs}, and then the {layout.Inputs} inputs of each of the {layout.InputDelays} rows before the "
            + "newest, oldest first";
    }

    private static KoopmanException WrongInputs(ModelParts model, int numbers, int steps)
    {
        var names = model.Columns.Inputs;
        if (names.Count == 0)
            return new("The model has no control inputs, but some were given. Leave them out, or train with inputs.");
        string advice = model.Layout.Feedthrough
            ? $"It has feedthrough, so give {steps + 1L}: the inputs of the start's own row, and of each row forecast."
            : "Give a row of inputs for each step.";
        return new(
            $"The model needs its control inputs ({string.Join(", ", names)}) for each of {steps} steps, "
                + $"and there are {numbers / names.Count} rows. {advice}"
        );
    }
}
