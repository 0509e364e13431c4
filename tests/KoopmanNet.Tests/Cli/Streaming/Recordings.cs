using System.Text.Json.Nodes;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Cli;

/// <summary>Files of a noisy, forced pendulum, and the comparison of two run folders.</summary>
public abstract class Recordings : ToolFolder
{
    /// <summary>Rows of run, t, angle, speed and torque.</summary>
    protected static IEnumerable<double[]> Swing(int run, int rows, double dt = 0.05)
    {
        var rng = new Rng(run);
        var (angle, speed) = (rng.Uniform(-2, 2), rng.Uniform(-1, 1));
        for (int row = 0; row < rows; row++)
        {
            double torque = rng.Uniform(-1, 1);
            yield return
            [
                run,
                Math.Round(3 + (row * dt), 9),
                angle + (1e-3 * rng.Normal()),
                speed + (1e-3 * rng.Normal()),
                torque,
            ];
            speed += 0.05 * (torque - Math.Sin(angle) - (0.1 * speed));
            angle += 0.05 * speed;
        }
    }

    protected string Record(string name, IEnumerable<double[]> rows) =>
        Save(Csv("run,t,angle,speed,torque", rows), name);

    protected string Config(
        string data = "inputs: [torque]",
        string model = "observables: polynomial, degree: 2",
        string more = ""
    ) =>
        Save(
            $"data: {{train: 'part*.csv', time: t, trajectory: run, {data}}}\nmodel: {{{model}}}\n{more}\n",
            "config.yaml"
        );

    /// <summary>Requires the same spectrum, start, horizon and held-out scores.</summary>
    protected void AssertSameRun(string expected, string actual)
    {
        KoopmanModel one = KoopmanModel.Load(PathOf($"{expected}/model.koopman")),
            other = KoopmanModel.Load(PathOf($"{actual}/model.koopman"));
        Assert.Equal((one.Dt, one.FirstTime, one.Latent), (other.Dt, other.FirstTime, other.Latent));
        Assert.Equal(one.Parts.FirstState, other.Parts.FirstState);
        Assert.All(one.Spectrum.Eigenvalues, e =>
            Assert.InRange(other.Spectrum.Eigenvalues.Min(f => (e.Value - f.Value).Magnitude), 0, 1e-8)
        );
        JsonNode first = JsonFile($"{expected}/metrics.json"),
            second = JsonFile($"{actual}/metrics.json");
        Assert.Equal((int?)first["horizon"], (int?)second["horizon"]);
        foreach (string part in new[] { "validation", "test" })
        {
            Assert.Equal((long?)first[part]?["windows"], (long?)second[part]?["windows"]);
            foreach (string score in first[part] is null ? [] : new[] { "mse", "relative_l2", "anae" })
                Assert.Equal(1, (double)second[part]![score]! / (double)first[part]![score]!, 1e-6);
        }
    }

    /// <summary>The rows of a sweep's table. Only the last column, the message, may hold commas.</summary>
    protected Dictionary<string, string>[] Table(string sweep)
    {
        string[] lines = File.ReadAllLines(PathOf($"{sweep}/trials.csv")),
            header = lines[0].Split(',');
        return [.. lines.Skip(1).Select(line => header.Zip(line.Split(',', header.Length)).ToDictionary())];
    }

    protected string[] WarningsOf(string run) =>
        [.. JsonFile($"{run}/metrics.json")["warnings"]!.AsArray().Select(warning => (string)warning!)];
}
