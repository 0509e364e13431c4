using KoopmanNet.Numerics;
using KoopmanNet.Training;
using static TorchSharp.torch;

namespace KoopmanNet.Tests.Training.Modules;

/// <summary>The forms of autoencoder that the modules' tests run over, and what those tests share.</summary>
internal static class ModuleSamples
{
    private static readonly Dictionary<string, AutoencoderOptions> Options = new()
    {
        ["unforced"] = Samples.Small,
        ["linear"] = Samples.Small with { Activation = Activation.Relu },
        ["past-inputs"] = Samples.Small with { Delays = 1, InputDelays = 3 },
        ["feedthrough"] = Samples.Small with { Delays = 2, InputDelays = 1, Feedthrough = true },
        ["bilinear"] = Samples.Small with { InputEffect = InputEffect.Bilinear },
        ["neural"] = Samples.Small with
        {
            Activation = Activation.Tanh,
            InputDelays = 2,
            InputEffect = InputEffect.Neural,
            Feedthrough = true,
        },
    };

    public static TheoryData<string> Forms => [.. Options.Keys];

    /// <summary>
    /// The forced pendulum in awkward units, and with a second input, so that the order of M's entries shows. Without
    /// its noise, an encoder of delayed rows would magnify rounding a million times.
    /// </summary>
    public static Trajectories Plant { get; } = new(Samples.Forced.Validation!.Select(InOtherUnits), dt: 0.02);

    public static Trajectories DataOf(string form) => form == "unforced" ? Samples.Pendulum.Validation! : Plant;

    public static AutoencoderOptions OptionsOf(string form) => Options[form];

    public static TrainingOptions Training { get; } = new() { Horizon = 20, BatchSize = 8 };

    /// <summary>Modules away from the linear start, where no weight is zero any more.</summary>
    public static KoopmanAutoencoder Perturbed(string form, long seed = 0)
    {
        var modules = KoopmanAutoencoder.FromData(DataOf(form), OptionsOf(form), Training);
        Perturb(modules, 0.05, seed);
        return modules;
    }

    public static void Perturb(KoopmanAutoencoder modules, double size, long seed = 0)
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        var random = new Rng(seed);
        foreach (var parameter in modules.parameters())
        {
            var noise = Mat.Build(1, (int)parameter.numel(), (_, _) => size * random.Normal());
            parameter.add_(Tensors.From(noise).view(parameter.shape));
        }
    }

    /// <summary>
    /// The largest difference between two forecasts from the model's first state, over the largest value.
    /// </summary>
    public static double ForecastDifference(KoopmanModel model, KoopmanAutoencoder modules, int steps = 20)
    {
        using var scope = NewDisposeScope();
        var type = modules.Koopman.GetK().dtype;
        var inputs = InputsFor(model, steps);
        var start = tensor(model.GetFirstState()).unsqueeze(0).to(type);
        var inputTensor = inputs is null ? null : tensor(inputs).unsqueeze(0).to(type);
        return Difference(Forecast(model, steps), modules.forward(start, steps, inputTensor).ToVector());
    }

    public static double[] Forecast(KoopmanModel model, int steps = 20)
    {
        var options = new ForecastOptions { Inputs = InputsFor(model, steps) };
        return Mat.From(model.Predict(model.GetFirstState(), steps, options).States).Data;
    }

    public static double Difference(double[] expected, double[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        return expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max() / expected.Max(Math.Abs);
    }

    private static double[,]? InputsFor(KoopmanModel model, int steps)
    {
        int inputs = model.Columns.Inputs.Count;
        int rows = model.Parts.Layout.InputRows(steps);
        return inputs == 0 ? null : Mat.Build(rows, inputs, (i, j) => Math.Sin(i + (2 * j))).ToArray();
    }

    private static Trajectory InOtherUnits(Trajectory run, int index)
    {
        var random = new Rng(index);
        var measured = Mat.Build(run.Length, 2, (i, j) => run.X[i, j] + (0.01 * random.Normal()));
        var states = Mat.Build(run.Length, 2, (i, j) => j == 0 ? 100 + (30 * measured[i, 0]) : 0.01 * measured[i, 1]);
        var inputs = Mat.Build(run.Length, 2, (i, j) => j == 0 ? 2 + (5 * run.U[i, 0]) : random.Uniform(-1, 0.5));
        return new(states.ToArray(), inputs: inputs.ToArray());
    }
}
