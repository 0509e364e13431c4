using KoopmanNet.Numerics;
using KoopmanNet.Training;
using TorchSharp;
using static KoopmanNet.Tests.Training.Samples;

namespace KoopmanNet.Tests.Training;

[Collection(nameof(UsesLibTorch))]
public sealed class TorchTests
{
    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 2)]
    public void The_model_forecasts_what_the_modules_roll_out(bool forced, int delays)
    {
        const int Steps = 20;
        var data = forced ? Forced : Pendulum;
        var problem = new Problem(data, Small with { Delays = delays }, Quick, new() { Horizon = Steps });
        var parameters = problem.Linear.Parameters<double>(problem.Shape, Quick);
        var random = new Rng(0);
        foreach (ref double value in parameters.Values)
            value += 0.1 * random.Normal();
        var model = ModelBuilder.Build(problem, parameters, []);
        var run = data.Validation![0];
        double[] start = run.X.Flat(0, delays + 1).ToArray();
        // Without inputs, asking for indexes goes through the eigendecomposition.
        var forecast = forced
            ? model.Predict(start, Steps, new() { Inputs = run.U.RowRange(delays, Steps).ToArray() })
            : model.Predict(start, [.. Enumerable.Range(1, Steps).Select(step => step * model.Dt)]);

        LibTorch.Load();
        using var engine = new TorchEngine<double>(problem.Shape, parameters, Quick);
        using var scope = torch.NewDisposeScope();
        var features = torch.tensor(problem.Coordinates.ToFeatures.Apply(Mat.Column(start)).Data).view(1, -1);
        var inputs = forced
            ? torch
                .tensor(problem.Coordinates.InputScaling.Apply(run.U.RowRange(delays, Steps).Transposed()).Data)
                .view(Steps, 1, 1)
            : null;
        double[] scaled =
        [
            .. engine.Modules.Forecast(features, inputs, [.. Enumerable.Range(1, Steps)]).data<double>(),
        ];
        var expected = problem.Coordinates.Scaling.Inverse().Apply(new Mat<double>(scaled, Steps, 2).Transposed());
        Assert.InRange(Mat.From(forecast.States).Minus(expected.Transposed()).Norm(), 0, 1e-10);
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
        // TorchSharp counts a parameter twice when it is made from a tensor, and once when it is freed. These networks have 15.
        Assert.Equal(before + (50 * 15), torch.Tensor.TotalCount);
        Assert.Equal(live, DisposeScopeManager.Statistics.ThreadTotalLiveCount);
    }

    [Fact]
    public void A_torch_training_resumes_bit_for_bit() =>
        CheckpointTests.RequireExactResume(Small, Quick with { Steps = 40, Engine = TrainingEngine.Torch });
}
