using KoopmanNet.Numerics;
using KoopmanNet.Training;
using TorchSharp;
using static KoopmanNet.Tests.Training.Modules.ModuleSamples;
using static TorchSharp.torch;

namespace KoopmanNet.Tests.Training.Modules;

/// <summary>The windows, and the losses on them.</summary>
[Collection(nameof(UsesLibTorch))]
public sealed class LossTests
{
    [Fact]
    public void A_window_holds_consecutive_rows_of_one_run()
    {
        // Each value tells its run and row. An input is the negative of its row's state.
        const int Horizon = 6;
        var counters = new Trajectories(Enumerable.Range(1, 3).Select(Counter), Plant.Dt);
        using var modules = Perturbed("feedthrough");
        using var scope = NewDisposeScope();
        var batch = new WindowSampler(modules, counters, Horizon).Sample(200, horizonSamples: 3);

        Assert.Equal([0, 1, 2, 3], batch.Steps.Select(step => (step + 1) / 2));
        double[] starts = batch.Rows.select(1, 0).select(1, 0).ToVector();
        Assert.Equal([102, 103, 202, 203, 302, 303], starts.Distinct().Order());
        for (int window = 0; window < 10; window++)
        {
            double[] inputs = [.. Enumerable.Range(0, Horizon + 1).Select(step => -(starts[window] + step))];
            Assert.Equal(inputs, batch.Inputs![window].select(1, 0).ToVector());
            double t = starts[window] + batch.Steps[2];
            double[] state = [t - 2, t - 2, t - 1, t - 1, t, t, 1 - t, 1 - t, -t, -t];
            Assert.Equal(state, batch.States[window, 2].ToVector());
        }

        static Trajectory Counter(int run)
        {
            var states = Mat.Build(10, 2, (row, _) => (100 * run) + row);
            return new(states.ToArray(), inputs: states.Times(-1).ToArray());
        }
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void The_losses_follow_their_definitions(string form)
    {
        using var modules = Perturbed(form);
        using var scope = NewDisposeScope();
        var batch = new WindowSampler(modules, DataOf(form), horizon: 12).Sample(5, horizonSamples: 3);
        var later = tensor(batch.Steps.Skip(1).Select(step => step - 1L).ToArray());
        var start = batch.States.select(1, 0);

        var encoded = modules.Encoder.call(batch.States);
        var ahead = modules.Koopman.Rollout(encoded.select(1, 0), 12, batch.Inputs).index_select(1, later);
        var state = start.narrow(1, 0, modules.Origin.Parts.Layout.Size);
        var forecast = modules.call(state, 12, batch.Inputs).index_select(1, later);
        var problem = new Problem(new(DataOf(form)), OptionsOf(form), ModuleSamples.Training, new());
        var perDeviation = tensor(problem.Coordinates.Scaling.Factor);
        double reconstruction = MeanSquare((modules.Decode(encoded, batch.RowInputs) - batch.Rows) * perDeviation);
        double linearity = MeanSquare(ahead - encoded.narrow(1, 1, 3));
        double prediction = MeanSquare((forecast - batch.Rows.narrow(1, 1, 3)) * perDeviation);

        using var loss = new KoopmanLoss();
        var terms = loss.call(modules, batch);
        var defaults = new TrainingOptions();
        double total =
            (defaults.ReconstructionWeight * reconstruction)
            + (defaults.LinearityWeight * linearity)
            + (defaults.PredictionWeight * prediction);
        Assert.Equal(1, terms.Reconstruction.ToDouble() / reconstruction, 1e-12);
        Assert.Equal(1, terms.Linearity.ToDouble() / linearity, 1e-12);
        Assert.Equal(1, terms.Prediction.ToDouble() / prediction, 1e-12);
        Assert.Equal(1, terms.Total.ToDouble() / total, 1e-12);
        Assert.InRange(Difference(forecast.ToVector(), terms.Forecast.ToVector()), 0, 1e-13);

        using var predictionAlone = new KoopmanLoss(0, 0, predictionWeight: 2);
        Assert.Equal(2, predictionAlone.call(modules, batch).Total.ToDouble() / prediction, 1e-12);

        static double MeanSquare(Tensor errors) => errors.square().mean().ToDouble();
    }

    [Fact]
    public void Data_and_settings_that_do_not_fit_are_refused()
    {
        using var modules = Perturbed("linear");
        var windows = new WindowSampler(modules, Plant, horizon: 5);
        Refused("a horizon of 500", () => new WindowSampler(modules, Plant, horizon: 500));
        Refused("horizon is 0", () => new WindowSampler(modules, Plant, horizon: 0));
        Refused("input", () => new WindowSampler(modules, Samples.Pendulum.Train, horizon: 5));
        Refused("batchSize is 0", () => windows.Sample(0));
        Refused("Lower batchSize", () => windows.Sample(int.MaxValue));
        Refused("horizonSamples is 0", () => windows.Sample(1, 0));
        Refused("linearityWeight is -1", () => new KoopmanLoss(linearityWeight: -1));

        static void Refused(string text, Func<object> call) =>
            Assert.Contains(text, Assert.Throws<KoopmanException>(call).Message);
    }
}
