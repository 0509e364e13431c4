using KoopmanNet.Numerics;
using KoopmanNet.Tests.Training.Modules;
using KoopmanNet.Training;
using TorchSharp;
using static KoopmanNet.Tests.Training.Samples;

namespace KoopmanNet.Tests.Training;

[Collection(nameof(UsesLibTorch))]
public sealed class TorchTests
{
    [Fact]
    public void A_platform_without_libtorch_is_named_as_the_cause()
    {
        Assert.Null(TorchPlatform.Lack(TorchPlatform.Current));
        Assert.Contains("no package for linux-musl-x64", TorchPlatform.Lack("linux-musl-x64"));
    }

    [Theory]
    [MemberData(nameof(ModuleSamples.Forms), MemberType = typeof(ModuleSamples))]
    public void The_trainers_model_forecasts_what_its_modules_roll_out(string form)
    {
        const int Steps = 20;
        var data = ModuleSamples.DataOf(form);
        var problem = new Problem(new(data), ModuleSamples.OptionsOf(form), Quick, new() { Horizon = Steps });
        var parameters = problem.Linear.Parameters<double>(problem.Shape, Quick);
        var random = new Rng(0);
        foreach (ref double value in parameters.Values)
            value += 0.1 * random.Normal();
        var model = ModelBuilder.Build(problem, parameters, []);

        var run = data.Grid.Runs[0];
        var layout = problem.Source.Layout;
        var inputs = run.U.RowRange(layout.History, layout.InputRows(Steps));
        double[] start = layout.StateAt(run, layout.History);
        // Without inputs, asking for indexes goes through the eigendecomposition.
        var forecast =
            layout.Inputs > 0
                ? model.Predict(start, Steps, new() { Inputs = inputs.ToArray() })
                : model.Predict(start, [.. Enumerable.Range(1, Steps).Select(step => step * model.Dt)]);

        LibTorch.Load();
        using var engine = new TorchEngine<double>(problem.Shape, parameters, Quick);
        using var scope = torch.NewDisposeScope();
        var coordinates = problem.Coordinates;
        var features = coordinates.ToFeatures.Apply(Mat.Column(layout.EncoderRows(run).Row(0))).Transposed();
        var scaledInputs = Tensors.From(coordinates.InputScaling.Apply(inputs.Transposed()).Transposed());
        var y = engine.Modules.Encoder.call(Tensors.From(features));
        var ahead = engine.Modules.Koopman.Rollout(y, Steps, scaledInputs.unsqueeze(0))[0];
        var targets = engine.Modules.Decode(ahead, layout.Feedthrough ? scaledInputs.narrow(0, 1, Steps) : null);

        var expected = coordinates.Scaling.Inverse().Apply(targets.ToMat().Transposed()).Transposed();
        Assert.InRange(Mat.From(forecast.States).Minus(expected).Norm(), 0, 1e-12 * expected.Norm());
    }

    [Fact]
    public void Both_engines_train_the_same_model()
    {
        // AdamW, because SOAP's first bases are arbitrary within their null spaces, and so follow the rounding.
        var options = Quick with
        {
            Steps = 40,
            Precision = TrainingPrecision.Float64,
            Optimizer = TrainingOptimizer.Adamw,
        };
        var torchResult = AutoencoderTrainer.Train(Forced, Small, options with { Engine = TrainingEngine.Torch });
        Assert.Equal(TrainingEngine.Torch, torchResult.Engine);
        Assert.NotEqual(0, torchResult.BestStep);
        Assert.Equal(
            1,
            torchResult.Mse(Forced.Validation)
                / AutoencoderTrainer.Train(Forced, Small, options).Mse(Forced.Validation),
            1e-6
        );
    }

    [Fact]
    public void Fifty_trainings_leave_no_tensor_alive()
    {
        LibTorch.Load();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        long before = torch.Tensor.TotalCount,
            live = DisposeScopeManager.Statistics.ThreadTotalLiveCount;
        for (int seed = 0; seed < 50; seed++)
            AutoencoderTrainer.Train(
                Forced,
                Small,
                Quick with
                {
                    Steps = 2,
                    BatchSize = 256,
                    Seed = seed,
                    Engine = TrainingEngine.Torch,
                }
            );
        // TorchSharp counts a parameter twice when it is made from a tensor, and once when it is freed.
        const int Parameters = 17;
        Assert.Equal(before + (50 * Parameters), torch.Tensor.TotalCount);
        Assert.Equal(live, DisposeScopeManager.Statistics.ThreadTotalLiveCount);
    }

    [Fact]
    public void A_torch_training_resumes_bit_for_bit() =>
        CheckpointTests.RequireExactResume(Small, Quick with { Steps = 40, Engine = TrainingEngine.Torch });
}
