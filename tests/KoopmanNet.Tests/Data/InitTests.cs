using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Data;

public class InitTests : ToolFolder
{
    [Theory]
    [InlineData("run,t,x\na,0,1\na,0.5,0.5\na,1,0.25\nb,0,8\nb,0.5,4\n", "trajectory: run", 0.5)]
    [InlineData("Zeit [ms];\"a: #1\"\n0;1\n2;0,5\n4;0,25\n", "time: \"Zeit [ms]\"", 2)]
    [InlineData("t,x\n0,1\n3,0.5\n6,0.25\n0,8\n3,4\n6,2\n", "run_length: 3", 3)]
    [InlineData("rig,t,x\nleft,0,1\nleft,3,0.5\nleft,6,0.25\nright,0,8\nright,3,4\n", "trajectory: rig", 3)]
    [InlineData("day,x\n01/02/2024,1\n02/02/2024,0.5\n03/02/2024,0.25\n", "date_order: day-first", 86400)]
    [InlineData("1\n0.5\n0.25\n", "states: [x0]", 1)]
    public void The_printed_config_runs_from_any_folder(string text, string line, double dt)
    {
        var config = Succeeds("init", Save(text, "in put/data.csv"));
        Assert.Contains("\n  " + line, config.Out);
        Assert.Contains("Found 1 state", config.Error);
        Succeeds("train", Save(config.Out, "elsewhere/config.yaml"), "--out", "@run");
        var model = Succeeds("inspect", "@run", "--json").Json;
        Assert.Equal(dt, (double)model["dt"]!);
        Assert.Equal(0.5, (double)model["eigenvalues"]![0]!["re"]!, 1e-12);
    }

    [Fact]
    public void Uneven_times_get_the_solver_that_takes_them()
    {
        Save(Csv("time,x", new[] { 0, 0.1, 0.25, 0.3, 0.7 }.Select(t => new[] { t, Math.Exp(-t) })));
        Succeeds("init", "@data.csv", "--out", "@config.yaml");
        Succeeds("train", "@config.yaml", "--out", "@run");
        Assert.Equal(-1, (double)Succeeds("inspect", "@run", "--json").Json["eigenvalues"]![0]!["growth_rate"]!, 1e-6);
    }

    [Fact]
    public void A_written_config_has_a_relative_path_takes_settings_and_is_not_overwritten()
    {
        Succeeds("simulate", "forced-pendulum", "--trajectories", "20", "--out", "@data/runs.csv");
        Assert.Contains(
            "'torque' is taken to drive the system",
            Succeeds("init", "@data/runs.csv", "--out", "@config.yaml").Error
        );
        Assert.Contains("--force", Refuses("init", "@data/runs.csv", "--out", "@config.yaml"));
        Refuses("init", "@data/runs.csv", "--out", "@data/runs.csv", "--force");
        Succeeds("init", "@data/runs.csv", "--out", "@config.yaml", "--force", "--set", "data.inputs=torque");
        string config = File.ReadAllText(PathOf("config.yaml"));
        Assert.All(
            ["train: [data/runs.csv]", "states: [theta, omega]", "inputs: [torque]", "observables: auto"],
            line => Assert.Contains("\n  " + line, config)
        );
        Succeeds("train", "@config.yaml", "--out", "@run", "--set", "training.steps=5");
    }

    [Fact]
    public void A_JSON_config_may_have_comments()
    {
        Save("x\n1\n0.5\n");
        Succeeds(
            "train",
            Save(
                "{\n\t// by hand: see notes\n\t\"data\": {\"train\": \"data.csv\"}, "
                    + "\"model\": {\"observables\": \"linear\"}\n}",
                "config.json"
            ),
            "--out",
            "@run"
        );
        Assert.Equal(0.5, (double)Succeeds("inspect", "@run", "--json").Json["eigenvalues"]![0]!["re"]!, 1e-12);
    }

    [Fact]
    public void A_pattern_stays_a_pattern()
    {
        Save("x\n1\n0.5\n", "a1.csv");
        Save("x\n8\n4\n", "a2.csv");
        Assert.Contains("4 rows in 2 runs", Succeeds("init", "@a*.csv", "--out", "@config.yaml").Error);
        Assert.Contains("4 rows in 2 runs", Succeeds("train", "@config.yaml", "--out", "@run").Error);
    }

    [SkippableTheory]
    [InlineData("double-pendulum/DoublePendulumDataForParameterEstimation.mat", "69342 rows in 26 runs", 4, 0.001, 0.7)]
    [InlineData("pydmd/heat_90.npy", "100 rows in 1 run", 441, 1, 0.01)]
    [InlineData("pydmd/input_sample.npy", "15 rows in 1 run", 800, 1, 0.01)]
    public void The_public_arrays_train_as_they_are(string name, string rows, int states, double dt, double mostError)
    {
        string? folder = Environment.GetEnvironmentVariable("KOOPMAN_DATA");
        Skip.If(folder is null, "KOOPMAN_DATA does not name the folder of the public data.");
        string path = Path.Combine(folder!, name);
        Assert.Contains(rows, Succeeds("init", path, "--out", "@config.yaml").Error);
        Succeeds("train", "@config.yaml", "--out", "@run", "--set", "training.steps=5");
        var model = Succeeds("inspect", "@run", "--json").Json;
        Assert.Equal(states, model["states"]!.AsArray().Count);
        Assert.Equal(dt, (double)model["dt"]!, 1e-12);
        Assert.InRange((double)Succeeds("evaluate", "@run", path, "--json").Json["relative_l2"]!, 0, mostError);
    }
}
