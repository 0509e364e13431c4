using KoopmanNet.Tests.Storage;
using KoopmanNet.Training;
using TorchSharp;
using static KoopmanNet.Tests.Training.Modules.ModuleSamples;
using static TorchSharp.torch;

namespace KoopmanNet.Tests.Training.Modules;

/// <summary>What a TorchSharp user expects of any module: training, moving, saving and freeing.</summary>
[Collection(nameof(UsesLibTorch))]
public sealed class ModuleTests
{
    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void A_loop_with_a_TorchSharp_optimiser_trains_every_parameter_and_improves_the_model(string form)
    {
        using var modules = Perturbed(form);
        var scoring = new EvaluationOptions { Horizon = 10 };
        double before = Evaluator.Score(modules.ToModel(), DataOf(form), scoring).Mse;
        double[][] start = [.. modules.parameters().Select(parameter => parameter.ToVector())];

        Train(modules, DataOf(form), steps: 30);

        Assert.InRange(Evaluator.Score(modules.ToModel(), DataOf(form), scoring).Mse, 0, before / 4);
        Assert.All(modules.parameters().Zip(start), pair => Assert.NotEqual(pair.Second, pair.First.ToVector()));
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void Single_steps_give_the_rollout(string form)
    {
        const int Steps = 20;
        using var modules = Perturbed(form);
        using var scope = NewDisposeScope();
        var batch = new WindowSampler(modules, DataOf(form), Steps).Sample(3);
        var y = modules.Encoder.call(batch.States.select(1, 0));
        var rollout = modules.Koopman.Rollout(y, Steps, batch.Inputs);
        for (int step = 0; step < Steps; step++)
        {
            y = modules.Koopman.call(y, batch.Inputs?.select(1, step));
            Assert.InRange(Difference(y.ToVector(), rollout.select(1, step).ToVector()), 0, 1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void In_float32_they_forecast_the_same_and_still_train(string form)
    {
        using var modules = Perturbed(form);
        var model = modules.ToModel();
        modules.to(ScalarType.Float32);
        Assert.All(modules.state_dict().Values, values => Assert.Equal(ScalarType.Float32, values.dtype));
        Assert.InRange(ForecastDifference(model, modules), 0, 1e-5);

        Train(modules, DataOf(form), steps: 2);
        Assert.InRange(ForecastDifference(model, modules), 1e-4, 1);
        Assert.InRange(ForecastDifference(modules.ToModel(), modules), 0, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void Every_tensor_follows_the_device_of_the_parameters(string form)
    {
        using var modules = Perturbed(form);
        RequireNoFixedDevice(modules, DataOf(form));
    }

    [Theory]
    [InlineData("linear-inputs")]
    [InlineData("polynomial")]
    [InlineData("rbf")]
    [InlineData("fourier")]
    public void Dictionaries_move_to_another_type_and_device_too(string kind)
    {
        var model = ModelKinds.Get(kind);
        using var modules = KoopmanAutoencoder.FromModel(model).to(ScalarType.Float32);
        Assert.InRange(ForecastDifference(model, modules), 0, 1e-3);
        RequireNoFixedDevice(modules, ModelKinds.Pendulum(forced: model.Columns.Inputs.Count > 0));
    }

    [Fact]
    public void A_saved_state_holds_the_weights_and_the_scaling()
    {
        using var trained = Perturbed("neural");
        var otherData = new Trajectories(Plant.Take(10), Plant.Dt);
        using var other = KoopmanAutoencoder.FromData(otherData, OptionsOf("neural"), new() { Horizon = 5, Seed = 1 });
        using var file = new MemoryStream();
        trained.save(file);
        other.load(new MemoryStream(file.ToArray()));

        Assert.InRange(ForecastDifference(trained.ToModel(), other), 0, 1e-12);
        Assert.InRange(ForecastDifference(other.ToModel(), trained), 0, 1e-12);
    }

    [Fact]
    public void Modules_outlive_the_dispose_scope_that_they_were_made_in()
    {
        TorchRuntime.Load();
        KoopmanAutoencoder modules;
        using (NewDisposeScope())
            modules = Perturbed("neural");
        using (modules)
            Assert.InRange(ForecastDifference(modules.ToModel(), modules), 0, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void Without_a_dispose_scope_only_what_a_call_returns_must_be_freed(string form)
    {
        TorchRuntime.Load();
        long before = DisposeScopeManager.Statistics.ThreadTotalLiveCount;
        using (var built = Perturbed(form))
        using (var modules = KoopmanAutoencoder.FromModel(built.ToModel(), DataOf(form)))
        {
            using var loss = new KoopmanLoss();
            using var batch = new WindowSampler(modules, DataOf(form), horizon: 20).Sample(4);
            using var terms = loss.call(modules, batch);
            terms.Total.backward();

            using var first = batch.States.select(1, 0);
            using var state = first.narrow(1, 0, modules.Origin.Parts.Layout.Size);
            using var forecast = modules.call(state, 20, batch.Inputs);
            using var y = modules.Encoder.call(first);
            using var rollout = modules.Koopman.Rollout(y, 5, batch.Inputs);
            using var k = modules.Koopman.GetK();
            using var b = modules.Koopman.GetB();
            modules.Koopman.ProjectToStable();
        }
        Assert.Equal(before, DisposeScopeManager.Statistics.ThreadTotalLiveCount);
    }

    [Fact]
    public void Tensors_of_the_wrong_shape_are_refused_with_the_right_one()
    {
        using var forced = Perturbed("feedthrough");
        using var unforced = Perturbed("unforced");
        using var scope = NewDisposeScope();
        Refused("must have 10", () => forced.Encoder.call(Zeros(3, 8)));
        Refused("must have 6", () => forced.Decoder.call(Zeros(3, 4)));
        Refused("must be [batch, 8]", () => forced.call(Zeros(8), 5, Zeros(1, 6, 2)));
        Refused("[3, 6, 2], but they are [3, 5, 2]", () => forced.call(Zeros(3, 8), 5, Zeros(3, 5, 2)));
        Refused("[3, 6, 2], but they are [1, 6, 2]", () => forced.call(Zeros(3, 8), 5, Zeros(1, 6, 2)));
        Refused("there are none", () => forced.forward(Zeros(3, 8), 5));
        Refused("must be [batch, 2]", () => forced.Koopman.call(Zeros(3, 4), Zeros(2)));
        Refused("no control inputs", () => unforced.call(Zeros(3, 2), 5, Zeros(3, 5, 1)));
        Refused("at least 1", () => unforced.forward(Zeros(3, 2), 0));

        static Tensor Zeros(params long[] shape) => zeros(shape, ScalarType.Float64);

        static void Refused(string text, Func<Tensor> call) =>
            Assert.Contains(text, Assert.Throws<KoopmanException>(call).Message);
    }

    private static void Train(KoopmanAutoencoder modules, Trajectories data, int steps)
    {
        var windows = new WindowSampler(modules, data, horizon: 10);
        using var loss = new KoopmanLoss();
        using var optimiser = optim.Adam(modules.parameters(), lr: 5e-3);
        for (int step = 0; step < steps; step++)
        {
            using var scope = NewDisposeScope();
            optimiser.zero_grad();
            loss.call(modules, windows.Sample(32, horizonSamples: 3)).Total.backward();
            optimiser.step();
        }
    }

    /// <summary>
    /// The only device besides the CPU that every machine has is "meta", whose tensors have no values and lack some
    /// operations. So the modules first run on the CPU with meta as the default device, where any tensor that does not
    /// follow the parameters fails. Then they move there.
    /// </summary>
    private static void RequireNoFixedDevice(KoopmanAutoencoder modules, Trajectories data)
    {
        using var scope = NewDisposeScope();
        var windows = new WindowSampler(modules, data, horizon: 20);
        using var loss = new KoopmanLoss();
        set_default_device(META);
        try
        {
            Assert.Equal(DeviceType.META, zeros(1).device_type);
            foreach (int samples in new[] { 3, 20 })
                Assert.True(double.IsFinite(loss.call(modules, windows.Sample(5, samples)).Total.ToDouble()));
            modules.Koopman.ProjectToStable();
            KoopmanAutoencoder.FromModel(modules.ToModel()).Dispose();
        }
        finally
        {
            set_default_device(CPU);
        }

        modules.to(DeviceType.META);
        var batch = windows.Sample(5);
        Tensor[] all = [.. modules.state_dict().Values, batch.States, batch.Rows, modules.Koopman.GetK()];
        Assert.All(all, values => Assert.Equal(DeviceType.META, values.device_type));
    }
}
