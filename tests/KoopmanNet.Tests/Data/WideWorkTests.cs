using System.Globalization;
using System.Text;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data.Fields;
using KoopmanNet.Workflows;

namespace KoopmanNet.Tests.Data;

/// <summary>The tool, with its heap capped, on work that does not fit whole.</summary>
public sealed class WideWorkTests : FieldFolder
{
    private const int Megabyte = 1 << 20;

    [Fact]
    public void A_forecast_larger_than_memory_is_written_block_by_block()
    {
        TrainOnWideWave(rows: 30, channels: 2000);
        Fits(32 * Megabyte, "predict", "@run", "--steps", "3000", "--out", "@out.npy");
        var (shape, values) = Load("out.npy");
        Assert.Equal([3000, 2000], shape);
        Assert.Equal(Wave(100, 0, 1999), values[(100 * 2000) - 1], 1e-12);

        // As text it takes 50 MB.
        Assert.Equal(1201, Fits(32 * Megabyte, "predict", "@run", "--steps", "1200").Lines.Length);
    }

    [Fact]
    public void Data_that_fills_half_the_memory_is_scored()
    {
        TrainOnWideWave(rows: 30, channels: 20_000);
        SaveWideWave(rows: 200, channels: 20_000);
        var scores = Fits(64 * Megabyte, "evaluate", "@run", "@wave.npy", "--horizon", "199", "--json").Json;
        Assert.InRange((double)scores["relative_l2"]!, 0, 1e-12);
    }

    [Fact]
    public void Every_default_candidate_is_compared_on_wide_data()
    {
        SaveWideWave(rows: 100, channels: 4000);
        Fits(128 * Megabyte, "compare", Config("", "neural"), "--out", "@run", "--set", "training.steps=2");
        var models = JsonFile("run/comparison.json")["models"]!.AsArray();
        Assert.All(models, model => Assert.Null((string?)model!["error"]));
    }

    [Fact]
    public void Streaming_holds_nothing_much_of_the_runs_that_have_ended()
    {
        var text = new StringBuilder("run,t,x\n");
        for (int run = 0; run < 150_000; run++)
        {
            int start = 4 * (1 + (run % 7));
            text.Append(
                CultureInfo.InvariantCulture,
                $"r{run},0,{start}\nr{run},1,{start / 2}\nr{run},2,{start / 4}\n"
            );
        }
        Save(text.ToString());
        string config = "data: {train: data.csv, time: t, trajectory: run, stream: true}\nmodel: {observables: linear}";
        Assert.Contains(
            "120000 runs",
            Fits(40 * Megabyte, "train", Save(config, "config.yaml"), "--out", "@run").Error
        );
        Assert.Equal(0.5, (double)Inspect()["eigenvalues"]![0]!["re"]!, 1e-12);
    }

    [Theory]
    [InlineData("7", true)]
    [InlineData("07", false)]
    [InlineData("first", true)]
    public void A_run_that_comes_back_after_many_blocks_is_noticed(string id, bool isBack)
    {
        var rows = Enumerable.Range(0, 50_000).Select(run => $"{run},1\n{run},2\n");
        string path = Save($"run,x\nfirst,1\n{string.Concat(rows)}{id},3\n");
        object Stream() =>
            new RunReader([path], new() { Trajectory = "run" }).Stream(0).Count(piece => !piece.Continues);
        if (isBack)
            Assert.Contains("interleaved", Refusal(Stream));
        else
            Assert.Equal(50_002, Stream());
    }

    [Fact]
    public void A_fit_that_cannot_be_held_is_refused_before_it_starts()
    {
        SaveWideWave(rows: 3000, channels: 200);
        var outcome = Capped(64 * Megabyte, "train", Config(", delays: 500"), "--out", "@run");
        Assert.Equal(2, outcome.Code);
        Assert.Contains("the limit for this process is 67.1 MB. A small model.rank", outcome.Error);
    }

    [Fact]
    public void A_rank_whose_vectors_cannot_be_held_is_refused()
    {
        SaveWideWave(rows: 3000, channels: 200);
        var outcome = Capped(64 * Megabyte, "train", Config(", delays: 500, rank: 50"), "--out", "@run");
        Assert.Equal(2, outcome.Code);
        Assert.Contains("210 vectors of 100,200 numbers, which is over the limit", outcome.Error);
    }

    [Theory]
    [InlineData(0.01, 2)]
    [InlineData(0, 0)]
    public void Modes_that_cannot_be_held_are_refused_only_if_the_data_has_that_many(double noise, int code)
    {
        var rng = new Rng(0);
        SaveArray("wave.npy", [500, 100], i => Wave(i[0], 0, i[1]) + (noise * rng.Normal()));
        var outcome = Capped(64 * Megabyte, "train", Config(", delays: 200"), "--out", "@run");
        Assert.True(outcome.Code == code, outcome.Error);
        Assert.Equal(code == 2, outcome.Error.Contains("modes of 20,100 numbers each, and the limit"));
    }

    [Fact]
    public void A_long_fit_gives_an_estimate_and_then_its_progress()
    {
        SaveWideWave(rows: 3000, channels: 200);
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        List<WorkflowProgress> news = [];
        var listener = new Listener(progress =>
        {
            news.Add(progress);
            // The first news may be the end of a short pass before the long one.
            if (progress.Share is > 0 and < 1)
                stop.Cancel();
        });
        var config = WorkflowConfig.Load(Config(", delays: 500"));
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Workflow.Train(config, new() { Progress = listener }, stop.Token)
        );

        Assert.Contains(news, progress => progress.Message.Contains("takes roughly", StringComparison.Ordinal));
        Assert.Contains(news, progress => progress is { Message: "Factoring the data", Share: > 0 and < 1 });
    }

    [Fact]
    public void Only_the_outermost_loop_reports_its_progress()
    {
        List<(string, double)> heard = [];
        WorkMeter.Listening(
            (name, share) => heard.Add((name, share)),
            () =>
            {
                using var outer = new WorkMeter("outer", total: 4);
                using (var inner = new WorkMeter("inner", total: 1))
                    inner.Advance(1);
                outer.Advance(1);
                return 0;
            }
        );
        Assert.Equal([("outer", 0.25)], heard);
    }

    [Fact]
    public void A_comparison_that_was_cut_short_is_not_told_to_resume()
    {
        SaveWideWave(rows: 60, channels: 2);
        string[] compare = ["compare", Config(""), "--out", "@run", "--set", "compare=[{observables: linear}]"];
        Succeeds(compare);
        File.Delete(PathOf("run/report.html"));
        string message = Refuses(compare);
        Assert.Contains("--force", message);
        Assert.DoesNotContain("--resume", message);
    }

    private void SaveWideWave(int rows, int channels) =>
        SaveArray("wave.npy", [rows, channels], i => Wave(i[0], 0, i[1]));

    private string Config(string modelKeys, string observables = "linear") =>
        Save(
            $"data: {{train: wave.npy, snapshots_are_columns: false}}\n"
                + $"model: {{observables: {observables}{modelKeys}}}",
            "config.yaml"
        );

    private void TrainOnWideWave(int rows, int channels)
    {
        SaveWideWave(rows, channels);
        Succeeds("train", Config(", rank: 2"), "--out", "@run", "--set", "data.split=none");
    }

    private Outcome Fits(int bytes, params string[] args)
    {
        var outcome = Capped(bytes, args);
        Assert.True(outcome.Code == 0, $"Exit {outcome.Code}: {outcome.Error}");
        return outcome;
    }

    private sealed class Listener(Action<WorkflowProgress> report) : IProgress<WorkflowProgress>
    {
        public void Report(WorkflowProgress value) => report(value);
    }
}
