using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Tests.Cli;

public sealed class CommandTests : ToolFolder
{
    [Fact]
    public void Train_writes_a_run_whose_config_repeats_it_and_whose_scores_evaluate_repeats()
    {
        Succeeds("simulate", "pendulum", "--out", "@train.csv", "--trajectories", "40");
        Succeeds("simulate", "pendulum", "--out", "@test.csv", "--trajectories", "5", "--seed", "2");
        Save(
            "data: {train: train.csv, test: test.csv, split: [0.8, 0.2, 0], time: t, trajectory: run}\n"
                + "model: {latent: 3}\ntraining: {steps: 60}\nevaluation: {horizon: 20}",
            "run.yaml"
        );
        var outcome = Succeeds("train", "@run.yaml", "--out", "@a");
        Assert.Contains("growth rate", outcome.Out);
        Assert.Contains("step 60/60", outcome.Error);
        Assert.StartsWith("step,seconds,learning_rate,train_reconstruction", File.ReadAllText(PathOf("a/history.csv")));

        var metrics = JsonFile("a/metrics.json");
        Assert.Equal(60, (int)metrics["steps"]!);
        Assert.Equal(16, (int)metrics["validation"]!["windows"]!);
        Assert.Equal(
            (double)metrics["test"]!["mse"]!,
            (double)Succeeds("evaluate", "@a/model.koopman", "@test.csv", "--json").Json["mse"]!
        );
        Assert.Contains("trained to forecast 20 steps", Succeeds("predict", "@a", "--at", "0.1,0.5").Error);
        Assert.DoesNotContain(
            "trained to forecast",
            Succeeds("predict", "@a", "--steps", "20").Error
                + Succeeds("predict", "@a", "--steps", "99", "--reencode-every", "20").Error
        );
        Succeeds("train", "@a/config.yaml", "--out", "@b");
        Assert.Equal(File.ReadAllBytes(PathOf("a/model.koopman")), File.ReadAllBytes(PathOf("b/model.koopman")));
    }

    [Fact]
    public void Predict_takes_real_indexes_on_the_data_axis_in_the_order_given()
    {
        Train(
            "time,s,c",
            Enumerable
                .Range(0, 40)
                .Select(i => 1 + (0.05 * i))
                .Select(t => new[] { t, Math.Sin(Math.Tau * t / 3), Math.Cos(Math.Tau * t / 3) }),
            "time: time"
        );
        var outcome = Succeeds("predict", "@run", "--at", "1.75,-0.33,1000");
        Assert.Equal("time,s,c", outcome.Lines[0]);
        Assert.Equal([1.75, -0.33, 1000], outcome.Rows.Select(row => row[0]));
        Assert.All(outcome.Rows, row => Assert.Equal(Math.Sin(Math.Tau * row[0] / 3), row[1], 1e-9));
        Assert.Equal(-1, Succeeds("predict", "@run", "--at", "-1").Rows[0][0]);
        Assert.Contains("'x'", Refuses("predict", "@run", "--at", "1,x"));
    }

    [Fact]
    public void Each_run_goes_on_from_its_last_row()
    {
        Train(
            "id,t,a,b",
            Enumerable.Range(0, 9).Select(k => new[] { 0, 0.1 * k, Math.Pow(0.9, k), Math.Pow(0.5, k) }),
            "time: t, trajectory: id"
        );
        var outcome = Succeeds(
            "predict",
            "@run",
            "--from",
            Save("B,A,t,id\n9,9,0,=cmd\n4,1,0.1,=cmd\n8,10,5,x\n", "from.csv"),
            "--steps",
            "2"
        );
        Assert.Equal(
            ["id,t", "'=cmd,0.2", "'=cmd,0.3", "x,5.1", "x,5.2"],
            outcome.Lines.Select(line => string.Join(',', line.Split(',')[..2]))
        );
        Assert.Equal(
            [8.1, 2],
            new Outcome(0, outcome.Out.Replace("'=cmd", "0").Replace("x", "1"), "").Rows[3][2..],
            (a, b) => Math.Abs(a - b) < 1e-12
        );
    }

    [Fact]
    public void Numbers_print_in_full_in_a_new_process()
    {
        Train("x", Enumerable.Range(0, 4).Select(k => new[] { Math.Pow(0.123456789012, k) }));
        Assert.Equal(
            0.123456789012,
            (double)AsProcess("inspect", "run/model.koopman", "--json").Json["eigenvalues"]![0]!["re"]!,
            1e-15
        );
        Assert.Equal(0.123456789012, AsProcess("predict", "run/model.koopman", "--steps", "1").Rows[0][1], 1e-15);
    }

    [Fact]
    public void A_large_mean_gives_the_same_forecast_in_a_new_process()
    {
        Train(
            "x,y",
            Enumerable.Range(0, 30).Select(k => new[] { 1000 + Math.Cos(0.3 * k), 1000 + Math.Sin(0.3 * k) }),
            model: "observables: polynomial, degree: 1"
        );
        Assert.Equal(1000 + Math.Sin(0.3 * 50), AsProcess("predict", "run", "--steps", "50").Rows[^1][2], 1e-9);
    }

    [Fact]
    public void Inputs_drive_forecasts_and_scores()
    {
        List<double[]> rows =
        [
            [1, -1, 1],
        ];
        while (rows.Count < 51)
            rows.Add([
                (0.9 * rows[^1][0]) + (0.1 * rows[^1][1]),
                (0.5 * rows[^1][1]) + rows[^1][2],
                Math.Sin(rows.Count * rows.Count),
            ]);
        Train("a,b,u", rows, "inputs: [u]");
        string start = Save("a,b\n0,0\n", "from.csv"),
            inputs = Save("u\n1\n0\n0\n", "u.csv");
        Assert.Equal(
            [1, 0, 1, 2, 0.1, 0.5, 3, 0.14, 0.25],
            Succeeds("predict", "@run", "--from", start, "--steps", "3", "--inputs", inputs)
                .Rows.SelectMany(row => row),
            (a, b) => Math.Abs(a - b) < 1e-12
        );
        Assert.InRange((double)Succeeds("evaluate", "@run", "@data.csv", "--json").Json["mse"]!, 0, 1e-25);
        Assert.Equal(1, (double)Succeeds("inspect", "@run", "--json").Json["B"]![1]![0]!, 1e-12);
        Assert.Contains("--inputs", Refuses("predict", "@run", "--steps", "3"));
        Assert.Contains("3 rows", Refuses("predict", "@run", "--steps", "4", "--inputs", inputs));
        Assert.Contains("whole steps", Refuses("predict", "@run", "--at", "1.5", "--inputs", inputs));
    }

    [Fact]
    public void Delays_take_their_history_from_the_file_and_never_cross_a_gap()
    {
        Train(
            "t,x",
            Enumerable.Range(0, 30).Select(k => new[] { k, Math.Cos(0.3 * k) }),
            "time: t",
            "observables: linear, delays: 1"
        );
        Assert.Equal(
            Math.Cos(0.3 * 32),
            Succeeds("predict", "@run", "--from", "@data.csv", "--steps", "3").Rows[2][1],
            1e-10
        );
        Assert.Contains(
            "last 2 rows",
            Refuses("predict", "@run", "--from", Save("t,x\n0,1\n", "one.csv"), "--steps", "1")
        );
        Assert.Contains(
            "last 2 rows",
            Refuses("predict", "@run", "--from", Save("t,x\n0,1\n1,1\n5,1\n", "gap.csv"), "--steps", "1")
        );
    }

    [Fact]
    public void Single_states_are_scored_from_the_first_training_sample()
    {
        Save("angle,p\n7.5,0.00552427172801990\n0.5,0.707106781186548\n", "test.csv");
        Train(
            "angle,p",
            Enumerable.Range(0, 6).Select(k => new[] { k, Math.Pow(0.5, k) }),
            "time: angle, test: test.csv",
            more: "evaluation: {mode: states}"
        );
        Assert.InRange((double)JsonFile("run/metrics.json")["test"]!["anae"]!, 0, 1e-10);
        Assert.InRange((double)Succeeds("evaluate", "@run", "@test.csv", "--json").Json["anae"]!, 0, 1e-10);
    }

    [Fact]
    public void An_overflowing_forecast_and_a_zero_eigenvalue_give_valid_json()
    {
        Save(Csv("x,y", Enumerable.Range(0, 400).Select(_ => new[] { 1.0, 1 })), "test.csv");
        Train(
            "x,y",
            [
                [1, 1],
                [10, 0],
                [100, 0],
                [1000, 0],
            ],
            "test: test.csv",
            more: "evaluation: {horizon: 399}"
        );
        Assert.Equal("diverged", (string?)JsonFile("run/metrics.json")["status"]);
        Assert.Null(JsonFile("run/metrics.json")["test"]!["mse"]);
        Assert.False((bool)Succeeds("inspect", "@run", "--json").Json["stable"]!);
    }

    [Theory]
    [InlineData(4, "model: {observables: linear, delays: 5}", "needs 7", "has 4")]
    [InlineData(21, "evaluation: {horizon: 30}", "needs 31", "has 21")]
    [InlineData(1, "", "needs 2", "has 1")]
    public void Too_little_data_is_refused_with_the_rows_needed_and_found(
        int rows,
        string settings,
        string needed,
        string found
    )
    {
        Save(Csv("x", Enumerable.Range(0, rows).Select(k => new[] { Math.Cos(k) })));
        string message = Refuses("train", Save("data: {train: data.csv}\n" + settings, "run.yaml"), "--out", "@run");
        Assert.Contains(needed, message);
        Assert.Contains(found, message);
    }

    [Fact]
    public void A_run_is_replaced_only_with_force_and_by_one_process()
    {
        Train(
            "x",
            [
                [1],
                [0.5],
                [0.25],
            ]
        );
        byte[] model = File.ReadAllBytes(PathOf("run/model.koopman"));
        Assert.Contains("--force", Refuses("train", "@run.yaml", "--out", "@run"));
        Assert.Contains(
            "stable",
            Refuses("train", "@run.yaml", "--out", "@run", "--resume", "--set", "model.stable=true")
        );
        Refuses("train", "@run.yaml", "--out", "@run", "--force", "--set", "model.delays=9");
        using (new FolderLock(PathOf("run")))
            Assert.Contains("Another run", AsProcess("train", "run.yaml", "--out", "run", "--force").Error);
        Assert.Equal(model, File.ReadAllBytes(PathOf("run/model.koopman")));
        Succeeds("train", "@run.yaml", "--out", "@run", "--force", "--set", "model.delays=1");
        Assert.Equal(1, (int)Succeeds("inspect", "@run", "--json").Json["delays"]!);
    }

    [Fact]
    public void Resume_does_not_replace_a_finished_run_with_one_on_changed_data()
    {
        Train(
            "x",
            [
                [1],
                [0.5],
                [0.25],
            ]
        );
        Succeeds("train", "@run.yaml", "--out", "@run", "--resume");
        File.SetLastWriteTimeUtc(Save("x\n1\n0.9\n0.81\n"), DateTime.UtcNow.AddSeconds(5));
        Assert.Contains("data.csv has changed", Refuses("train", "@run.yaml", "--out", "@run", "--resume"));
        Assert.Equal(0.5, Succeeds("predict", "@run", "--steps", "1").Rows[0][1], 1e-12);
    }

    [Fact]
    public void A_report_of_one_step_writes_nothing_of_its_own_to_standard_error()
    {
        Train(
            "id,x",
            Enumerable.Range(0, 20).Select(k => new[] { k / 2, (1 + (k / 2)) * Math.Pow(0.5, k % 2) }),
            "trajectory: id"
        );
        Assert.DoesNotContain("addPaint", AsProcess("train", "run.yaml", "--out", "again").Error);
    }

    [SkippableFact]
    public void A_full_disk_fails_the_run_with_a_clear_error()
    {
        Skip.IfNot(File.Exists("/dev/full"), "There is no /dev/full to stand for a full disk.");
        var outcome = Koopman("simulate", "pendulum", "--trajectories", "100", "--out", "/dev/full");
        Assert.Equal(1, outcome.Code);
        Assert.Contains("the disk has room", outcome.Error);
    }

    [Fact]
    public void A_users_own_config_is_never_overwritten()
    {
        Assert.Contains(
            "Rename",
            Refuses("train", Save("data: {system: pendulum}", "config.yaml"), "--out", Folder, "--force")
        );
        Assert.Equal("data: {system: pendulum}", File.ReadAllText(PathOf("config.yaml")));
    }

    [Fact]
    public void Without_out_each_run_gets_a_new_folder()
    {
        Train(
            "x",
            [
                [1],
                [0.5],
                [0.25],
            ]
        );
        Assert.All(new[] { AsProcess("train", "run.yaml"), AsProcess("train", "run.yaml") }, outcome =>
            Assert.Equal(0, outcome.Code)
        );
        Assert.Equal(2, Directory.GetFiles(PathOf("runs"), "model.koopman", SearchOption.AllDirectories).Length);
    }

    [Theory]
    [InlineData("trian", "koopman --help")]
    [InlineData("predict m", "--steps")]
    [InlineData("predict m --steps 0", "whole number")]
    [InlineData("predict m --steps 1 --at 2", "one of")]
    [InlineData("inspect no.koopman", "no.koopman")]
    [InlineData("simulate pendulum", "--out")]
    [InlineData("simulate rossler --out x.csv", "lorenz")]
    public void Bad_arguments_exit_with_2(string line, string mend) => Assert.Contains(mend, Refuses(line.Split(' ')));

    private void Train(
        string header,
        IEnumerable<double[]> rows,
        string data = "",
        string model = "observables: linear",
        string more = ""
    )
    {
        Save(Csv(header, rows));
        Succeeds(
            "train",
            Save($"data: {{train: data.csv, split: none, {data}}}\nmodel: {{{model}}}\n{more}", "run.yaml"),
            "--out",
            "@run"
        );
    }
}
