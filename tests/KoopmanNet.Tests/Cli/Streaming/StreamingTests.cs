using KoopmanNet.Numerics;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Tests.Cli;

public sealed class StreamingTests : Recordings
{
    private const string NoInputs = "states: [angle, speed]";

    [Theory]
    [InlineData(1, "inputs: [torque]", "observables: linear")]
    [InlineData(1, "inputs: [torque], split: none", "observables: linear, delays: 3, solver: total-least-squares")]
    [InlineData(6, "inputs: [torque]", "observables: polynomial, degree: 3, ridge: auto")]
    [InlineData(1, "inputs: [torque]", "observables: linear, delays: 1, input_delays: 3, feedthrough: true")]
    [InlineData(6, "inputs: [torque]", "observables: rbf, features: 4, input_delays: 1, input_effect: bilinear")]
    [InlineData(6, NoInputs + ", every: 2", "observables: rbf, features: 8, delays: 1")]
    [InlineData(1, NoInputs + ", dt: 0.15", "observables: fourier, features: 6, solver: forward-backward")]
    [InlineData(
        1,
        "inputs: [torque], validation: held.csv, split: [0.8, 0, 0.2]",
        "observables: polynomial, degree: 2"
    )]
    public void A_streamed_fit_is_the_fit_in_memory(int runsPerFile, string data, string model)
    {
        // Holes, a stray sample, a missing value and a repeated row, in files of unequal lengths.
        for (int file = 0; file < 3; file++)
        {
            Record(
                $"part{file}.csv",
                Enumerable
                    .Range(0, runsPerFile)
                    .SelectMany(run =>
                        Swing((10 * file) + run, 300 + (70 * file))
                            .SelectMany(
                                (row, i) =>
                                    i switch
                                    {
                                        40 or 41 or 283 => [],
                                        90 => [row, [row[0], row[1] + 0.02, .. row[2..]]],
                                        120 when file == 1 =>
                                        [
                                            [.. row[..2], double.NaN, .. row[3..]],
                                        ],
                                        150 when file > 0 => [row, row],
                                        _ => new[] { row },
                                    }
                            )
                    )
            );
        }
        Record("held.csv", Swing(99, 200).Where((_, i) => i != 77));
        string config = Config(data, model);
        var whole = Succeeds("train", config, "--out", "@whole");
        var streamed = Succeeds("train", config, "--out", "@streamed", "--set", "data.stream=true");

        AssertSameRun("whole", "streamed");
        // The tables of scores, of channels and of the spectrum. That of lead times needs whole runs in memory.
        Assert.Equal(Tables("whole"), Tables("streamed"));
        Assert.NotEmpty(WarningsOf("whole"));
        Assert.Equal(WarningsOf("whole").Order(), WarningsOf("streamed").Order());
        Assert.Contains(
            whole.Error.Split('\n').Single(line => line.StartsWith("Data:", StringComparison.Ordinal))
                + " The files are read block by block.",
            streamed.Error,
            StringComparison.Ordinal
        );

        // With next to no memory a batch has a few rows, so every window is near a seam.
        var settings = ConfigFile.Load(config).Config;
        var tight = DatasetChoice.Open(settings, new Ranks { Memory = 40_000 })!;
        Assert.IsType<StreamedPart>(tight.Training);
        var fit = Fitter.Fit(Fitter.Resolve(settings, tight), tight, new(default));
        RunFiles.Write(
            PathOf("tight"),
            fit with
            {
                Test = tight.Test?.Score(fit.Model, fit.Config.Evaluation.ToOptions()),
            },
            []
        );
        AssertSameRun("whole", "tight");
    }

    [Fact]
    public void Files_of_four_times_the_memory_stream_by_themselves_and_give_the_planted_operator()
    {
        const int Cap = 1 << 24,
            Files = 4,
            Rows = 280_000,
            Channels = 8;
        var rng = new Rng(1);
        for (int file = 0; file < Files; file++)
        {
            double[] phases = [.. Enumerable.Range(0, Channels / 2).Select(_ => rng.Uniform(0, 6))];
            using var stream = File.Create(PathOf($"part{file}.npy"));
            Npy.Write(
                stream,
                Mat.Build(Rows, Channels, (i, j) => Math.Sin(phases[j / 2] + (0.1 * (1 + (j / 2)) * i) + (j % 2)))
            );
        }
        Assert.True(Directory.GetFiles(Folder).Sum(Shard.Bytes) >= 4L * Cap);
        string config = Save("data: {train: 'part*.npy'}\nmodel: {observables: linear}", "config.yaml");

        var outcome = Capped(Cap, "train", config, "--out", PathOf("run"));
        Assert.True(outcome.Code == 0, outcome.Error);
        Assert.Contains("block by block", outcome.Error, StringComparison.Ordinal);
        double[] angles =
        [
            .. KoopmanModel
                .Load(PathOf("run/model.koopman"))
                .Spectrum.Eigenvalues.Select(e => e.Value.Phase)
                .Where(angle => angle > 0)
                .Order(),
        ];
        Assert.Equal([0.1, 0.2, 0.3, 0.4], angles, (a, b) => Math.Abs(a - b) < 1e-9);

        var neural = Capped(Cap, "train", config, "--out", PathOf("neural"), "--set", "model.observables=neural");
        Assert.Equal(2, neural.Code);
        Assert.Contains("Neural training needs all its data in memory", neural.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("interleaved", "observables: linear", "are interleaved")]
    [InlineData("reversed", "observables: linear", "goes back")]
    [InlineData("sorted", "observables: linear, solver: optimized", "optimized solver")]
    [InlineData("sorted", "observables: linear, bags: 40", "Bagging")]
    public void What_cannot_stream_is_loaded_whole_and_says_why(string order, string model, string reason)
    {
        var rows = Enumerable.Range(0, 12).SelectMany(run => Swing(20 - run, 60));
        Record(
            "part.csv",
            order == "interleaved" ? rows.OrderBy(row => row[1])
                : order == "reversed" ? rows.Reverse()
                : rows
        );
        string config = Config(NoInputs, model);
        Succeeds("train", config, "--out", "@whole");
        Succeeds("train", config, "--out", "@asked", "--set", "data.stream=true");
        AssertSameRun("whole", "asked");
        Assert.Contains(WarningsOf("asked"), warning =>
            warning.StartsWith("The data is loaded whole.", StringComparison.Ordinal)
            && warning.Contains(reason, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Wide_data_with_a_fixed_rank_streams_to_its_planted_modes()
    {
        using (var stream = File.Create(PathOf("field.npy")))
            Npy.Write(
                stream,
                Mat.Build(60, 6000, (i, j) =>
                    (Math.Pow(0.99, i) * Math.Sin((0.3 * i) + (0.01 * j))) + (0.5 * Math.Sin((0.7 * i) - (0.03 * j)))
                )
            );
        string config = Save(
            "data: {train: field.npy, stream: true}\nmodel: {observables: linear, rank: 4}",
            "config.yaml"
        );
        Succeeds("train", config, "--out", "@run");
        var found = KoopmanModel
            .Load(PathOf("run/model.koopman"))
            .Spectrum.Eigenvalues.Where(e => e.Value.Imaginary > 0)
            .SelectMany(e => new[] { e.Modulus, e.Value.Phase });
        Assert.Equal([1, 0.7, 0.99, 0.3], found, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Contains(WarningsOf("run"), warning => warning.Contains("fewer snapshots", StringComparison.Ordinal));
        Assert.Contains(
            "Set the rank to a number",
            Refuses("train", config, "--out", "@full", "--set", "model.rank=auto"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Too_little_data_is_refused_as_it_is_in_memory()
    {
        Record("part.csv", Swing(0, 30));
        string config = Config();
        foreach (string setting in new[] { "model.delays=40", "evaluation.horizon=30" })
            Assert.Equal(
                Refuses("train", config, "--out", "@run", "--set", setting),
                Refuses("train", config, "--out", "@run", "--set", setting, "--set", "data.stream=true")
            );
    }

    [Fact]
    public void A_file_that_changes_between_passes_is_refused()
    {
        Record("part.csv", Swing(0, 100));
        var config = ConfigFile.Load(Config("stream: true")).Config;
        var data = DatasetChoice.Open(config, new())!;
        Record("part.csv", Swing(0, 120));
        Assert.Contains(
            "changed while it was being read",
            Refusal(() => Fitter.Fit(Fitter.Resolve(config, data), data, new(default))),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void The_sample_of_time_stamps_is_bounded_and_spread_over_all_the_rows()
    {
        var sample = new StampSample(10_000);
        for (int row = 0; row < 300_000; row++)
            sample.Add(row, isFirstOfRun: row == 0);
        double[] stamps = [.. sample.Axes().SelectMany(axis => axis)];
        Assert.True(sample.IsPartial);
        Assert.InRange(stamps.Length, 4_000, 10_000);
        Assert.InRange(stamps.Average(), 120_000, 180_000);
    }

    private string[] Tables(string run) =>
        [
            .. File.ReadLines(PathOf($"{run}/report.html"))
                .Where(line => line.Contains("<td>", StringComparison.Ordinal))
                .Where(line => !line.Contains("steps ahead", StringComparison.Ordinal))
                .Where(line => !line.Contains("the floor&#39;s", StringComparison.Ordinal))
                .Take(8),
        ];
}
