using System.Numerics;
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
    [InlineData("observables: polynomial, degree: 1")]
    [InlineData("observables: neural, latent: 2")]
    public void Bags_give_intervals_of_the_right_width_to_inspect_and_predict(string observables)
    {
        const double Radius = 0.95;
        const double Angle = 0.3;
        const double Noise = 0.05;
        double sumOfSquares = WriteDrivenRotation("rotation.csv", Radius, Angle, Noise);
        File.WriteAllText(
            PathOf("c.yaml"),
            "data: {train: rotation.csv, time: t}\ntraining: {steps: 20}\n"
                + $"model: {{{observables}, bags: 200, interval_level: 0.9}}\n"
        );
        Assert.Contains("90% intervals", Succeeds("train", "@c.yaml", "--out", "@run").Out);
        var json = Succeeds("inspect", "@run", "--json").Json;
        Assert.Equal(0.9, (double)json["interval_level"]!);

        // Least squares fixes the angle to noise / (radius · √Σ‖x‖²), and 90% of a normal lies within 1.645 of that.
        // The fit sees the 80% of the rows that are for training.
        double angleError = Noise / (Radius * Math.Sqrt(0.8 * sumOfSquares));
        double expectedWidth = 2 * 1.645 * angleError / Math.Tau;
        var interval = json["eigenvalues"]!.AsArray().MaxBy(e => (double)e!["frequency"]!)!["frequency_interval"]!;
        double lower = (double)interval[0]!;
        double upper = (double)interval[1]!;
        Assert.InRange(Angle / Math.Tau, lower, upper);
        Assert.InRange((upper - lower) / expectedWidth, 0.75, 1.33);

        var forecast = Succeeds("predict", "@run", "--steps", "5", "--intervals");
        Assert.Equal("t,x,y,x_lower,x_upper,y_lower,y_upper", forecast.Lines[0]);
        // Five steps from (1, 0) end near the y axis, so five times the angle's error shows in x.
        double expectedSpread = 2 * 1.645 * angleError * 5 * Math.Pow(Radius, 5);
        double[] fifth = forecast.Rows[^1];
        Assert.InRange((fifth[4] - fifth[3]) / expectedSpread, 0.6, 1.7);
        Assert.Contains("must be from 19", Refuses("train", "@c.yaml", "--out", "@few", "--set", "model.bags=3"));
    }

    /// <summary>Writes a damped rotation from (1, 0) that noise keeps going, and returns Σ‖x‖² over its rows.</summary>
    private double WriteDrivenRotation(string name, double radius, double angle, double noise)
    {
        var rng = new Rng(1);
        var eigenvalue = Complex.FromPolarCoordinates(radius, angle);
        var state = Complex.One;
        List<double[]> rows = [];
        for (int row = 0; row < 3000; row++)
        {
            rows.Add([row, state.Real, state.Imaginary]);
            state = (eigenvalue * state) + (noise * new Complex(rng.Normal(), rng.Normal()));
        }
        File.WriteAllText(PathOf(name), Csv("t,x,y", rows));
        return rows.Sum(row => (row[1] * row[1]) + (row[2] * row[2]));
    }
}
