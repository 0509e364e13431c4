using System.Security.Cryptography;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data;
using KoopmanNet.Training;
using static KoopmanNet.Tests.Training.Samples;

namespace KoopmanNet.Tests.Training;

public sealed class CheckpointTests : DataFolder
{
    // The run that the fixture is from. Its data is exact in binary, and so the same on every machine.
    private static readonly DataSplit FixtureData = new(
        new([
            .. Enumerable
                .Range(1, 6)
                .Select(run => Run(12, 2, (k, j) => j == 0 ? run - (k / 8.0) : k * k * run / 64.0)),
        ])
    );
    private static readonly AutoencoderOptions FixtureModel = new() { Latent = 2, Hidden = [3] };
    private static readonly TrainingOptions FixtureTraining = new()
    {
        Steps = 60,
        Engine = TrainingEngine.Fused,
        LearningRate = 0.01,
        BatchSize = 8,
        HorizonSamples = 4,
        ReconstructionWeight = 1,
        LinearityWeight = 1,
        PredictionWeight = 1,
        CheckpointEvery = 40,
    };

    private string FilePath => PathOf("checkpoint");

    [Fact]
    public void An_automatic_engine_goes_on_with_that_of_the_checkpoint()
    {
        var onTorch = FixtureTraining with { Engine = TrainingEngine.Torch, Threads = 1 };
        var unbroken = AutoencoderTrainer.Train(FixtureData, FixtureModel, onTorch, checkpoint: FilePath);

        var automatic = onTorch with { Engine = TrainingEngine.Auto };
        var resumed = AutoencoderTrainer.Train(
            FixtureData,
            FixtureModel,
            automatic,
            checkpoint: FilePath,
            resume: true
        );

        Assert.Equal(TrainingEngine.Torch, resumed.Engine);
        Assert.Equal(unbroken.History[^1].Mse, resumed.History[^1].Mse);
    }

    /// <summary>Breaks a run off again and again, by cancelling it and by killing it in turn.</summary>
    internal static void RequireExactResume(AutoencoderOptions model, TrainingOptions training)
    {
        using var files = new CheckpointTests();
        var unbroken = AutoencoderTrainer.Train(Forced, model, training);
        TrainingResult? result = null;
        int runs = 0;
        for (int reached = 0; result?.StopReason is null or StopReason.Cancelled; runs++)
        {
            using var cancel = new CancellationTokenSource();
            var progress = new OnProgress(report =>
            {
                if (
                    report.Step < reached + (training.Steps / 4)
                    || report.Step == training.Steps
                    || cancel.IsCancellationRequested
                )
                    return;
                reached = report.Step;
                cancel.Cancel();
                if (runs % 2 == 1)
                    throw new TimeoutException();
            });
            var failure = Record.Exception(() =>
                result = AutoencoderTrainer.Train(
                    Forced,
                    model,
                    training with
                    {
                        CheckpointEvery = 7,
                    },
                    null,
                    progress,
                    files.FilePath,
                    resume: true,
                    cancel.Token
                )
            );
            Assert.True(failure is null or TimeoutException, failure?.ToString());
        }
        Assert.InRange(runs, 3, 10);
        Assert.Equal(unbroken.Bytes(), result.Bytes());
        Assert.Equal(
            unbroken.History.Select(entry => entry with { Seconds = 0 }),
            result.History.Select(entry => entry with { Seconds = 0 })
        );
    }

    [Fact]
    public void A_broken_run_ends_with_the_model_of_an_unbroken_one()
    {
        RequireExactResume(Small, Quick);
        RequireExactResume(
            Small with
            {
                Stable = true,
                Delays = 1,
            },
            Quick with
            {
                Optimizer = TrainingOptimizer.Adamw,
                Precision = TrainingPrecision.Float64,
            }
        );
        RequireExactResume(Small, Quick with { LearningRate = 30 });
    }

    [Fact]
    public void Cancelling_returns_the_best_model_so_far()
    {
        using var cancel = new CancellationTokenSource();
        var progress = new OnProgress(report =>
        {
            if (report.Step >= 60)
                cancel.Cancel();
        });
        var result = AutoencoderTrainer.Train(
            Pendulum,
            Small,
            Quick,
            null,
            progress,
            FilePath,
            resume: false,
            cancel.Token
        );
        Assert.Equal((StopReason.Cancelled, result.Steps), (result.StopReason, Checkpoint.Read(FilePath).Step));
        Assert.Equal(result.History.Min(entry => entry.Mse), result.Mse(Pendulum.Validation));
        Assert.InRange(result.BestStep, 1, 119);
    }

    [Fact]
    public void Changed_data_and_settings_are_refused_by_name()
    {
        AutoencoderTrainer.Train(Pendulum, Small, Quick with { CheckpointEvery = 50 }, checkpoint: FilePath);
        byte[] saved = File.ReadAllBytes(FilePath);
        Assert.Contains(
            "training.learning_rate was 0.006 and is now 0.5",
            Refused(Pendulum, Small, Quick with { LearningRate = 0.5 })
        );
        Assert.Contains(
            "model.hidden was [12, 12] and is now [12]",
            Refused(Pendulum, Small with { Hidden = [12] }, Quick)
        );
        Assert.Contains("data.train", Refused(Simulated("pendulum", 199), Small, Quick));
        Assert.Contains("data.validation", Refused(new(Pendulum.Train), Small, Quick));
        Assert.Equal(saved, File.ReadAllBytes(FilePath));

        string Refused(DataSplit data, AutoencoderOptions model, TrainingOptions training) =>
            Assert
                .Throws<KoopmanException>(() =>
                    AutoencoderTrainer.Train(data, model, training, checkpoint: FilePath, resume: true)
                )
                .Message;
    }

    [Fact]
    public void A_checkpoint_that_cannot_be_written_is_a_clear_error()
    {
        File.WriteAllText(FilePath, "a file, where a folder is needed");
        var error = Assert.Throws<KoopmanException>(() =>
            AutoencoderTrainer.Train(
                Pendulum,
                Small,
                Quick with
                {
                    CheckpointEvery = 1,
                },
                checkpoint: Path.Combine(FilePath, "inside")
            )
        );
        Assert.Contains("Cannot write", error.Message);
    }

    [Fact]
    public void A_checkpoint_of_format_1_still_resumes()
    {
        File.WriteAllBytes(FilePath, Fixture());
        var saved = Checkpoint.Read(FilePath);
        var result = ResumeFixture();
        Assert.Equal((40, 60), (saved.Step, result.Steps));
        Assert.Equal(saved.History, result.History.Take(saved.History.Count));
        Assert.InRange(result.History[^1].Mse, 0, saved.History.Min(entry => entry.Mse));
    }

    [Fact]
    public void A_checkpoint_of_format_1_is_written_back_byte_for_byte()
    {
        File.WriteAllBytes(FilePath, Fixture());
        Checkpoint.Read(FilePath).Write(FilePath);
        Assert.Equal(Fixture(), File.ReadAllBytes(FilePath));
    }

    [Fact]
    public void An_option_that_a_checkpoint_lacks_had_its_default()
    {
        File.WriteAllBytes(FilePath, Fixture());
        var saved = Checkpoint.Read(FilePath);
        var olderSettings = saved.Settings.Where(setting => setting.Name != "training.weight_decay");
        (saved with { Settings = [.. olderSettings] }).Write(FilePath);

        var changed = FixtureTraining with { WeightDecay = 0.5 };
        var error = Assert.Throws<KoopmanException>(() =>
            AutoencoderTrainer.Train(FixtureData, FixtureModel, changed, checkpoint: FilePath, resume: true)
        );
        Assert.Contains("training.weight_decay was 0 and is now 0.5", error.Message);
        Assert.Equal(60, ResumeFixture().Steps);
    }

    [Fact]
    public void A_newer_format_is_refused_as_such()
    {
        byte[] file = Fixture();
        file[Array.IndexOf(file, (byte)'\n') + 1] = 2;
        File.WriteAllBytes(FilePath, file);
        Assert.Contains("has format 2", Assert.Throws<KoopmanException>(ResumeFixture).Message);
    }

    [Fact]
    public void A_mutated_checkpoint_is_refused_or_runs_but_never_crashes()
    {
        byte[] original = Fixture();
        for (int seed = 0; seed < 600; seed++)
        {
            var random = new Rng(seed);
            byte[] file = seed % 5 == 0 ? original[..random.Below(original.Length)] : [.. original];
            // Most of the structure is in the first kilobyte or two.
            if (seed % 5 != 0)
                file[random.Below(seed % 3 == 0 ? file.Length : 1500)] ^= (byte)(1 + random.Below(255));
            // Half of them get a checksum that fits, so that they reach the parser.
            bool resealed = seed % 2 == 0 && file.Length > 32;
            if (resealed)
                SHA256.HashData(file.AsSpan(..^32), file.AsSpan(^32..));
            File.WriteAllBytes(FilePath, file);
            var failure = Record.Exception(ResumeFixture);
            Assert.True(failure is KoopmanException || (resealed && failure is null), $"Seed {seed}: {failure}");
        }
    }

    private static byte[] Fixture() =>
        File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Training", "format-1.checkpoint"));

    private TrainingResult ResumeFixture() =>
        AutoencoderTrainer.Train(
            FixtureData,
            FixtureModel,
            FixtureTraining with
            {
                CheckpointEvery = 1000,
            },
            checkpoint: FilePath,
            resume: true
        );
}
