using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Cli;

/// <summary>Irregular times and intervals, through the tool.</summary>
public class PlantTests : ToolFolder
{
    [Theory]
    [InlineData("model.delays=0")]
    [InlineData("data.dt=0.05")]
    [InlineData("data.test=even.csv")]
    [InlineData("model.bags=40")]
    public void Irregular_times_train_forecast_and_score_with_the_optimized_solver(string setting)
    {
        var (rng, t) = (new Rng(1), 0.0);
        File.WriteAllText(
            PathOf("wave.csv"),
            Csv(
                "t,x,y",
                Enumerable.Range(0, 200).Select(_ => new[] { t += rng.Uniform(0.01, 0.4), Math.Cos(t), Math.Sin(t) })
            )
        );
        File.WriteAllText(
            PathOf("even.csv"),
            Csv("t,x,y", Enumerable.Range(0, 60).Select(k => new[] { k / 8.0, Math.Cos(k / 8.0), Math.Sin(k / 8.0) }))
        );
        File.WriteAllText(PathOf("c.yaml"), "data: {train: wave.csv, time: t}\nmodel: {observables: linear}\n");
        Assert.Contains("optimized solver", Refuses("train", "@c.yaml", "--out", "@plain"));
        Succeeds("train", "@c.yaml", "--out", "@run", "--set", "model.solver=optimized", "--set", setting);
        Assert.InRange((double)JsonFile("run/metrics.json")["test"]!["mse"]!, 0, 1e-18);
        Assert.InRange((double)Succeeds("evaluate", "@run", "@wave.csv", "--json").Json["mse"]!, 0, 1e-18);
        Assert.Equal(Math.Cos(100), Succeeds("predict", "@run", "--from", "@wave.csv", "--at", "100").Rows[0][1], 1e-9);
    }

    [Theory]
    [InlineData("polynomial")]
    [InlineData("neural")]
    public void Bags_give_intervals_to_inspect_and_predict(string observables)
    {
        File.WriteAllText(
            PathOf("c.yaml"),
            $"data: {{system: pendulum, trajectories: 30}}\nmodel: {{observables: {observables}, bags: 20, interval_level: 0.9}}\ntraining: {{steps: 20}}\n"
        );
        Assert.Contains("90% intervals", Succeeds("train", "@c.yaml", "--out", "@run").Out);
        var json = Succeeds("inspect", "@run", "--json").Json;
        Assert.Equal(0.9, (double)json["interval_level"]!);
        Assert.All(json["eigenvalues"]!.AsArray(), e =>
            Assert.InRange(
                (double)e!["frequency"]!,
                (double)e["frequency_interval"]![0]!,
                (double)e["frequency_interval"]![1]!
            )
        );
        var forecast = Succeeds("predict", "@run", "--steps", "5", "--intervals");
        Assert.Equal("t,theta,omega,theta_lower,theta_upper,omega_lower,omega_upper", forecast.Lines[0]);
        Assert.All(forecast.Rows, row => Assert.True(row[5] <= row[2] && row[2] <= row[6] && row[5] < row[6]));
        Assert.Contains("must be from 19", Refuses("train", "@c.yaml", "--out", "@few", "--set", "model.bags=3"));
    }
}
