using KoopmanNet.Numerics;
using KoopmanNet.Tests.Storage;
using KoopmanNet.Training;
using static KoopmanNet.Tests.Training.Modules.ModuleSamples;
using static TorchSharp.torch;

namespace KoopmanNet.Tests.Training.Modules;

/// <summary>Models into modules and back. The two forecast by separate code, so each checks the other.</summary>
[Collection(nameof(UsesLibTorch))]
public sealed class ConversionTests : Cli.ToolFolder
{
    // Twenty steps in float64, with the sums in another order.
    private const double Rounding = 1e-11;

    private static readonly string FixtureFolder = Path.Combine(Repository, "tests/KoopmanNet.Tests/Storage/Fixtures");

    public static TheoryData<string> Fixtures =>
        [.. Directory.GetFiles(FixtureFolder, "*.koopman").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Fixtures))]
    public void Every_saved_model_becomes_modules_that_forecast_the_same_and_can_change(string fixture)
    {
        var model = KoopmanModel.Load(Path.Combine(FixtureFolder, fixture));
        using var modules = KoopmanAutoencoder.FromModel(model);
        Assert.InRange(ForecastDifference(model, modules), 0, Rounding);
        Assert.InRange(Difference(Forecast(model), Forecast(modules.ToModel())), 0, Rounding);

        Perturb(modules, 1e-3);
        var changed = Reloaded(modules.ToModel());
        Assert.InRange(ForecastDifference(changed, modules), 0, Rounding);
        Assert.InRange(ForecastDifference(model, modules), 1e-6, double.MaxValue);
        Assert.Null(changed.IntervalLevel);
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void Modules_from_data_start_with_the_parameters_of_the_trainer(string form)
    {
        var problem = new Problem(new(DataOf(form)), OptionsOf(form), ModuleSamples.Training, new());
        var start = problem.Linear.Parameters<double>(problem.Shape, problem.Training);
        using var modules = KoopmanAutoencoder.FromData(DataOf(form), OptionsOf(form), ModuleSamples.Training);
        using var engine = new TorchEngine<double>(problem.Shape, start, problem.Training);

        Assert.Equal(engine.Modules.parameters().Count(), modules.parameters().Count());
        foreach (var (expected, actual) in engine.Modules.parameters().Zip(modules.parameters()))
            Assert.Equal(expected.ToVector(), actual.ToVector(), (a, b) => Math.Abs(a - b) < Rounding);
    }

    [Theory]
    [MemberData(nameof(Forms), MemberType = typeof(ModuleSamples))]
    public void Every_form_goes_to_a_saved_model_and_back(string form)
    {
        using var modules = Perturbed(form);
        var model = Reloaded(modules.ToModel());
        Assert.Equal(OptionsOf(form).InputEffect, model.Parts.Dynamics.Effect);
        Assert.Equal(Samples.Small.Latent, model.Latent);

        // Few steps go by a table of powers, and many by a prefix sum.
        Assert.InRange(ForecastDifference(model, modules, steps: 7), 0, Rounding);
        Assert.InRange(ForecastDifference(model, modules, steps: 37), 0, Rounding);

        using var again = KoopmanAutoencoder.FromModel(model, DataOf(form));
        Assert.InRange(ForecastDifference(model, again), 0, Rounding);
        Assert.Equal(modules.state_dict().Keys, again.state_dict().Keys);
    }

    [Fact]
    public void K_and_B_are_those_of_the_model_without_its_constant_coordinate()
    {
        using var modules = Perturbed("bilinear");
        using var scope = NewDisposeScope();
        var model = modules.ToModel();
        var k = Mat.From(model.GetK());
        Assert.Equal([0, 0, 0, 0, 1], k.Row(4).ToArray());
        Assert.InRange(k.Block(0, 4, 0, 4).Minus(modules.Koopman.GetK().ToMat()).Norm(), 0, 1e-14);
        Assert.InRange(Mat.From(model.GetB()).RowRange(0, 4).Minus(modules.Koopman.GetB().ToMat()).Norm(), 0, 1e-14);
    }

    [Fact]
    public void A_model_without_an_offset_gains_none_from_centred_inputs()
    {
        var model = Dmd.Fit(Plant);
        using var modules = KoopmanAutoencoder.FromModel(model, Plant);
        Assert.InRange(ForecastDifference(model, modules), 0, Rounding);
        Perturb(modules, 1e-2);
        Assert.InRange(ForecastDifference(modules.ToModel(), modules), 0, Rounding);
    }

    [Fact]
    public void A_stable_autoencoder_gives_a_stable_model_and_says_if_that_took_a_change()
    {
        var options = Samples.Small with { Stable = true };
        using var modules = KoopmanAutoencoder.FromData(Samples.Pendulum.Train, options);
        Assert.False(modules.get_parameter("koopman.bias")!.requires_grad);
        using (no_grad())
            modules.get_parameter("koopman.weight")!.diagonal().add_(0.5);

        var projected = modules.ToModel();
        Assert.Contains("ProjectToStable", Assert.Single(projected.Warnings));
        Assert.InRange(ForecastDifference(projected, modules), 1e-2, double.MaxValue);

        modules.Koopman.ProjectToStable();
        Assert.Empty(modules.ToModel().Warnings);
        Assert.InRange(ForecastDifference(projected, modules), 0, Rounding);
    }

    [Fact]
    public void Weights_that_are_not_finite_make_no_model()
    {
        using var modules = Perturbed("linear");
        using (no_grad())
            modules.get_parameter("koopman.input_weight")!.fill_(double.NaN);
        Assert.Contains("koopman.input_weight", Assert.Throws<KoopmanException>(modules.ToModel).Message);
    }

    [Fact]
    public void A_dictionary_of_ones_own_is_refused()
    {
        var error = Assert.Throws<KoopmanException>(() => KoopmanAutoencoder.FromModel(ModelKinds.Custom()));
        Assert.Contains("your own code", error.Message);
    }

    private static KoopmanModel Reloaded(KoopmanModel model) =>
        KoopmanModel.Load(new MemoryStream(ModelKinds.Bytes(model)));
}
