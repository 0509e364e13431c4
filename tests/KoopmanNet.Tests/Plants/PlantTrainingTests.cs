using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data;
using KoopmanNet.Tests.Fitting;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Plants;

public sealed class PlantTrainingTests : DataFolder
{
    private static readonly EvaluationOptions Simulation = new() { Mode = EvaluationMode.Simulation, WarmUp = 20 };

    private static readonly AutoencoderOptions Shape = new()
    {
        Latent = 8,
        Hidden = [16, 16],
        Delays = 8,
        InputDelays = 8,
        InputEffect = InputEffect.Neural,
    };

    private static readonly DataSplit Spring = new(
        Systems.Simulate("duffing", 2),
        Systems.Simulate("duffing", 1, seed: 1)
    );

    private static readonly Lazy<TrainingResult> Trained = new(() => Train(Shape, steps: 600));

    [Fact]
    public void A_neural_input_effect_simulates_a_stiffening_spring_far_better_than_its_linear_start()
    {
        var test = Systems.Simulate("duffing", 1, seed: 2);
        double linear = Evaluator.Score(Train(Shape, steps: 0).Model, test, Simulation).Rmse[0];
        double neural = Evaluator.Score(Trained.Value.Model, test, Simulation).Rmse[0];

        Assert.InRange(neural, 0.02, linear / 2);
    }

    [Fact]
    public void The_step_is_chosen_by_the_worse_of_the_training_and_the_validation_simulation()
    {
        var result = Trained.Value;
        double[] errors = [.. new[] { Spring.Train, Spring.Validation! }.Select(Mse)];

        Assert.Equal(errors.Max(), result.History.Min(entry => entry.Mse), 1e-3 * errors.Max());

        double Mse(Trajectories runs) => Evaluator.Score(result.Model, runs, Simulation).Mse;
    }

    [Fact]
    public void Inputs_far_beyond_the_data_leave_no_trace_once_they_have_passed()
    {
        var model = Trained.Value.Model;
        var usual = Planted.Normal(3000, 1, seed: 3).Times(0.5);
        var violent = Mat.Build(usual.Rows, 1, (row, _) => usual[row, 0] * (row < 300 ? 200 : 1));

        double[] last = [.. new[] { usual, violent }.Select(LastPosition)];
        Assert.Equal(last[0], last[1], 1e-3);

        double LastPosition(Mat<double> inputs) =>
            model.Predict(model.GetFirstState(), inputs.Rows, new() { Inputs = inputs.ToArray() }).States[
                inputs.Rows - 1,
                0
            ];
    }

    [Fact]
    public void Training_makes_no_mode_much_slower_than_the_plant_and_the_windows()
    {
        // The spring decays over 27 steps. These steps alone would take every eigenvalue beyond 1.
        var careless = Options(steps: 40) with { LearningRate = 0.3 };
        var problem = new Problem(Spring, Shape, careless, Simulation);
        var parameters = problem.Linear.Parameters<double>(problem.Shape, careless);
        var gradient = new Packed<double>(problem.Shape.Shapes);
        var workers = new WorkerPool(1);
        var descent = new Descent<double>(problem, parameters, workers);
        for (int step = 1; step <= 40; step++)
        {
            Mat.Identity(8).Times(-1).CopyTo(gradient.Matrices[problem.Shape.Transition].RowRange(0, 8));
            Assert.True(descent.TryStep(gradient, step, careless.LearningRate));
        }

        var eigenvalues = ModelBuilder.Build(problem, parameters, []).Spectrum.Eigenvalues;
        Assert.InRange(eigenvalues[1].Modulus, 0.9, Math.Exp(-1.0 / 45));
    }

    [Fact]
    public void A_saturated_gain_follows_its_equation()
    {
        var inputs = Planted.Column(1, -3, 2, 1);
        var forecast = PlantedPlants.SaturatedGain().Predict([2.0], 4, new() { Inputs = inputs });

        Planted.Close(Planted.Column(1.75, -1.375, -1.1875, -0.84375), forecast.States, 0);
    }

    [Fact]
    public void A_trained_plant_comes_back_from_its_modules()
    {
        var model = Trained.Value.Model;
        using var modules = KoopmanAutoencoder.FromModel(model);
        var options = new ForecastOptions { Inputs = Planted.Normal(50, 1, seed: 4).Times(20).ToArray() };

        var expected = model.Predict(model.GetFirstState(), 50, options).States;
        Planted.Close(expected, modules.ToModel().Predict(model.GetFirstState(), 50, options).States, 1e-3);
    }

    [Fact]
    public void A_resumed_plant_is_the_model_of_an_unbroken_run()
    {
        var shape = Shape with { Feedthrough = true };
        string checkpoint = PathOf("checkpoint");
        var options = Options(steps: 30) with { CheckpointEvery = 20 };
        var unbroken = AutoencoderTrainer.Train(Spring, shape, options, Simulation, checkpoint: checkpoint);
        var resumed = AutoencoderTrainer.Train(
            Spring,
            shape,
            options,
            Simulation,
            checkpoint: checkpoint,
            resume: true
        );

        Assert.True(File.Exists(checkpoint));
        Assert.Equal(ModelKinds.Bytes(unbroken.Model), ModelKinds.Bytes(resumed.Model));
    }

    [Fact]
    public void A_network_never_learns_to_read_the_level_of_an_output_that_integrates()
    {
        // The drive saturates, so that there is something to learn.
        PlantRuns.Plant axis = u => SubspaceTests.FreeAxis(Mat.Build(u.Rows, 1, (row, _) => Math.Tanh(u[row, 0])));
        var data = axis.Runs(runs: 1, rows: 600, noise: 0.02);
        var shape = Shape with { Integrators = data.Columns.States };
        var result = AutoencoderTrainer.Train(data, shape, Options(steps: 150), Simulation);

        Assert.NotEqual(0, result.BestStep);
        SubspaceTests.AssertShiftsWithItsStart(result.Model, tolerance: 1e-3);
    }

    private static TrainingOptions Options(int steps) =>
        TrainingOptions.ForSimulation() with
        {
            Steps = steps,
            Horizon = 40,
            BatchSize = 32,
        };

    private static TrainingResult Train(AutoencoderOptions shape, int steps) =>
        AutoencoderTrainer.Train(Spring, shape, Options(steps), Simulation);
}
