using KoopmanNet.Numerics;
using KoopmanNet.Training;
using static KoopmanNet.Tests.Training.Samples;

namespace KoopmanNet.Tests.Training;

public sealed class TrainerTests
{
    public static TheoryData<string, AutoencoderOptions, TrainingOptions> BadOptions { get; } =
        new()
        {
            {
                "model.latent",
                new() { Latent = 0 },
                new()
            },
            {
                "model.hidden",
                new() { Hidden = [] },
                new()
            },
            {
                "model.hidden",
                new() { Hidden = [4096, 4096, 4096] },
                new()
            },
            {
                "model.delays",
                new() { Delays = 51 },
                new()
            },
            {
                "model.activation",
                new() { Activation = (Activation)9 },
                new()
            },
            {
                "training.steps",
                new(),
                new() { Steps = -1 }
            },
            {
                "training.learning_rate",
                new(),
                new() { LearningRate = double.NaN }
            },
            {
                "training.gradient_clip",
                new(),
                new() { GradientClip = 0 }
            },
            {
                "training.prediction_weight",
                new(),
                new() { PredictionWeight = 0, LinearityWeight = 0 }
            },
            {
                "training.horizon",
                new(),
                new() { Horizon = 51 }
            },
        };

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Step_zero_is_the_affine_dmd_fit(int delays)
    {
        var result = AutoencoderTrainer.Train(Forced, new() { Delays = delays }, new() { Steps = 0, StartNoise = 0 });
        var affine = Edmd.Fit(Forced.Train, new PolynomialOptions { Degree = 1 }, new() { Delays = delays });
        Assert.Equal(1, result.Mse(Forced.Validation) / Evaluator.Score(affine, Forced.Validation!).Mse, 1e-6);
    }

    [Fact]
    public void It_finds_the_growth_rates_of_the_slow_manifold()
    {
        var data = Simulated("slow-manifold", 1000);
        var result = AutoencoderTrainer.Train(data, new() { Latent = 2 }, new() { Steps = 3000 });
        Assert.InRange(result.Mse(data.Validation), 0, 1e-7);
        Assert.Collection(
            result.Model.Spectrum.Eigenvalues,
            constant => Assert.Equal(1, constant.Modulus, 1e-12),
            slow => Assert.Equal(-0.05, slow.GrowthRate, 0.01),
            fast => Assert.Equal(-1, fast.GrowthRate, 0.05)
        );
    }

    [Theory]
    [InlineData(TrainingOptimizer.Soap, TrainingPrecision.Float32, Activation.Silu, 10)]
    [InlineData(TrainingOptimizer.Soap, TrainingPrecision.Float64, Activation.Tanh, 10)]
    [InlineData(TrainingOptimizer.Adamw, TrainingPrecision.Float32, Activation.Relu, 5)]
    public void Under_unseen_inputs_it_beats_the_linear_model(
        TrainingOptimizer optimizer,
        TrainingPrecision precision,
        Activation activation,
        double factor
    )
    {
        var result = AutoencoderTrainer.Train(
            Forced,
            Small with
            {
                Activation = activation,
            },
            new()
            {
                Steps = 1000,
                BatchSize = 32,
                Optimizer = optimizer,
                Precision = precision,
                WeightDecay = 1e-3,
                GradientClip = 1,
            }
        );
        Assert.InRange(result.Mse(Forced.Validation) * factor, 0, result.History[0].Mse);
    }

    [Fact]
    public void Delays_make_up_for_a_state_that_is_not_measured()
    {
        var angles = Pendulum.Map(run => Run(run.Length, 1, (row, _) => run.X[row, 0]));
        var evaluation = new EvaluationOptions { Horizon = 40 };
        double Best(int delays) =>
            AutoencoderTrainer
                .Train(angles, Small with { Delays = delays }, Quick with { Steps = 1000 }, evaluation)
                .History.Min(entry => entry.Mse);
        Assert.InRange(Best(2) * 100, 0, Best(0));
    }

    [Fact]
    public void The_result_is_the_best_validation_and_the_history_has_both_splits()
    {
        List<TrainingProgress> reports = [];
        var result = AutoencoderTrainer.Train(
            Pendulum,
            Small,
            Quick with
            {
                Engine = TrainingEngine.Auto,
            },
            progress: new OnProgress(reports.Add)
        );
        var best = result.History.MinBy(entry => entry.Mse)!;
        Assert.Equal((best.Step, best.Mse), (result.BestStep, result.Mse(Pendulum.Validation)));
        Assert.Equal(
            (0, 120, 120, StopReason.Completed, TrainingEngine.Fused),
            (result.History[0].Step, result.History[^1].Step, result.Steps, result.StopReason, result.Engine)
        );
        Assert.All(result.History.Skip(1), entry =>
            Assert.InRange(entry.Validation!.Value.Prediction / entry.Train.Prediction, 0.1, 10)
        );
        Assert.Equal(result.History, reports.Select(report => report.Latest).Distinct());
    }

    [Fact]
    public void Without_validation_data_the_training_data_chooses()
    {
        var result = AutoencoderTrainer.Train(Pendulum.Train, Small, Quick);
        Assert.Equal(result.History.Min(entry => entry.Mse), result.Mse(Pendulum.Train));
        Assert.All(result.History, entry => Assert.Null(entry.Validation));
    }

    [Fact]
    public void The_seed_fixes_the_model()
    {
        byte[] Train(int seed) => AutoencoderTrainer.Train(Pendulum, Small, Quick with { Seed = seed }).Bytes();
        Assert.Equal(Train(1), Train(1));
        Assert.NotEqual(Train(1), Train(2));
    }

    [Fact]
    public void Units_and_offsets_do_not_matter()
    {
        var moved = Forced.Map(run =>
            new(
                Mat.Build(run.Length, 2, (i, j) => 1000 + (run.X[i, j] * (j == 0 ? 1e-3 : 1e3))).ToArray(),
                null,
                Mat.Build(run.Length, 1, (i, _) => 5 + (40 * run.U[i, 0])).ToArray()
            )
        );
        double Loss(DataSplit data) =>
            AutoencoderTrainer
                .Train(data, Small, Quick with { Steps = 10, Optimizer = TrainingOptimizer.Adamw })
                .History[^1]
                .Validation!.Value.Prediction;
        Assert.Equal(1, Loss(moved) / Loss(Forced), 1e-2);
    }

    [Fact]
    public void Linear_data_keeps_its_exact_model_and_stops_early()
    {
        // 0.95 · Rot(0.3), in one long run, seen through 3,000 channels.
        var data = new Trajectories([Run(80, 3000, (k, j) => Math.Pow(0.95, k) * Math.Cos((0.3 * k) + (0.01 * j)))]);
        var result = AutoencoderTrainer.Train(
            data,
            Small,
            Quick with
            {
                Steps = 5000,
                Patience = 40,
            },
            new() { Horizon = 10 }
        );
        Assert.Equal((StopReason.EarlyStopped, 40, 0), (result.StopReason, result.Steps, result.BestStep));
        Assert.Contains(result.Model.Spectrum.Eigenvalues, value =>
            (value.Value - System.Numerics.Complex.FromPolarCoordinates(0.95, 0.3)).Magnitude < 1e-9
        );
        Assert.InRange(result.Mse(data), 0, 1e-20);
        Assert.Contains(result.Warnings, warning => warning.Contains("linear model"));
    }

    [Fact]
    public void Single_states_are_validated_at_any_index()
    {
        static Trajectories At(params double[] times) =>
            new([
                new(
                    Mat.Build(times.Length, 2, (i, j) => j == 0 ? Math.Exp(-0.1 * times[i]) : Math.Cos(0.2 * times[i]))
                        .ToArray(),
                    times
                ),
            ]);
        var data = new DataSplit(At([.. Enumerable.Range(0, 15).Select(i => (double)i)]), At(0.5, 3.5, 7.25, 12.5));
        var evaluation = new EvaluationOptions { Mode = EvaluationMode.States };
        var result = AutoencoderTrainer.Train(data, Small, Quick with { Steps = 1000 }, evaluation);
        Assert.InRange(Evaluator.Score(result.Model, data.Validation!, evaluation).Mse * 10, 0, result.History[0].Mse);
        Assert.InRange(
            result.History.Single(entry => entry.Step == result.BestStep).Validation!.Value.Prediction * 10,
            0,
            result.History[0].Validation!.Value.Prediction
        );
    }

    [Fact]
    public void A_stable_model_is_stable_at_every_step_even_on_growing_data()
    {
        var data = new DataSplit(
            new([
                .. Enumerable
                    .Range(1, 9)
                    .Select(run => Run(30, 2, (k, j) => run * Math.Pow(1.02, k) * Math.Cos((0.2 * k) + j + run))),
            ])
        );
        var problem = new Problem(data, Small with { Stable = true }, Quick, new());
        var parameters = problem.Linear.Parameters<double>(problem.Shape, Quick);
        var projection = new StableProjection<double>(problem.Shape, parameters);
        var (random, d) = (new Rng(0), parameters.Matrices[^1]);
        var transition = new Mat<double>(d.Rows, d.Cols);
        for (int step = 0; step < 50; step++)
        {
            problem.Shape.WriteTransition(d, transition);
            Assert.InRange(new Eigen(transition.RowRange(0, 4)).Values[0].Magnitude, 0, 1 + 1e-9);
            d.Plus(Mat.Build(d.Rows, d.Cols, (_, _) => random.Normal()), 0.2).CopyTo(d);
            projection.Apply();
        }
        Assert.False(AutoencoderTrainer.Train(data, Small, Quick).Model.Spectrum.IsStable);
        Assert.InRange(
            AutoencoderTrainer.Train(data, Small with { Stable = true }, Quick).Model.Spectrum.Eigenvalues[0].Modulus,
            0,
            1 + 1e-12
        );
    }

    [Fact]
    public void A_stable_model_is_accurate_and_stays_bounded_for_10000_steps()
    {
        var result = AutoencoderTrainer.Train(Pendulum, Small with { Stable = true }, Quick with { Steps = 1000 });
        Assert.InRange(result.Mse(Pendulum.Validation) * 10, 0, result.History[0].Mse);
        Assert.All(result.Model.Predict([2, 0], 10_000).States.Cast<double>(), value => Assert.InRange(value, -10, 10));
    }

    [Fact]
    public void An_input_that_never_varies_gets_no_effect_and_a_warning()
    {
        var result = AutoencoderTrainer.Train(
            Pendulum.Map(run => new(run.GetStates(), null, new double[run.Length, 1])),
            Small,
            Quick
        );
        Assert.All(result.Model.GetB().Cast<double>(), value => Assert.Equal(0, value));
        Assert.Contains(result.Warnings, warning => warning.Contains("B cannot be identified"));
    }

    [Fact]
    public void Windows_stay_inside_their_runs()
    {
        // Each run holds its own number, so a window that crossed two would see a change.
        var data = new DataSplit(new([.. new[] { 9, 3, 12, 8 }.Select((rows, run) => Run(rows, 1, (_, _) => run))]));
        var problem = new Problem(data, new() { Delays = 2 }, new() { Horizon = 5 }, new());
        var table = WindowTable<double>.Of(data.Train.Grid.Runs, problem.Coordinates, 5);
        Assert.Equal(2 + 5 + 1, table.Starts.Length);
        Assert.All(table.Starts, start =>
            Assert.Equal(
                0,
                table.Features.RowRange(start, 1).Minus(table.Features.RowRange(start + 5, 1)).Norm(),
                1e-12
            )
        );
        Assert.Contains(problem.Warnings, warning =>
            warning.StartsWith("1 of 4 training runs", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(30, StopReason.Completed)]
    [InlineData(1e12, StopReason.Diverged)]
    public void An_overflow_goes_back_at_a_lower_rate_a_bounded_number_of_times(double rate, StopReason reason)
    {
        var result = AutoencoderTrainer.Train(Pendulum, Small, Quick with { LearningRate = rate });
        Assert.Equal(reason, result.StopReason);
        Assert.Contains(result.Warnings, warning => warning.Contains("overflowed"));
        Assert.InRange(result.Mse(Pendulum.Validation), 0, result.History[0].Mse);
    }

    [Fact]
    public void Too_few_rows_and_constant_data_are_refused()
    {
        var shortRun = new Trajectories([Run(21, 1, (k, _) => k)]);
        Assert.Matches(
            "needs 31 .* has 21",
            Assert
                .Throws<KoopmanException>(() => AutoencoderTrainer.Train(shortRun, evaluation: new() { Horizon = 30 }))
                .Message
        );
        Assert.Contains(
            "same state",
            Assert
                .Throws<KoopmanException>(() =>
                    AutoencoderTrainer.Train(new Trajectories([Run(21, 2, (_, j) => j + 0.1)]))
                )
                .Message
        );
    }

    [Theory]
    [MemberData(nameof(BadOptions))]
    public void A_bad_option_is_refused_by_its_key(string key, AutoencoderOptions model, TrainingOptions training) =>
        Assert.Equal(
            key,
            Assert.Throws<KoopmanException>(() => AutoencoderTrainer.Train(Pendulum, model, training)).Setting
        );
}
