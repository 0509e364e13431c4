using System.CommandLine;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Experiments;

/// <summary>How often forecast bands hold new measurements, and how much models magnify noise in their start.</summary>
internal static class TrustBenchmark
{
    private const string Linear = "model: {observables: linear}";
    private const string Cubic = "model: {observables: polynomial, degree: 3}\nevaluation: {reencode_every: auto}";
    private const int DataSets = 30;

    private static readonly BuiltInSystem VanDerPol = OtherSystems.All.Single(system => system.Name == "van-der-pol");

    public static Command Create(Terminal terminal)
    {
        var command = new Command("trust", "The coverage of forecast bands, and the gain of noise in a start.");
        command.SetAction(_ =>
        {
            terminal.Table(Coverages());
            terminal.Out.WriteLine();
            terminal.Table(Gains());
        });
        return command;
    }

    private static IEnumerable<string[]> Coverages()
    {
        var kicked = new Rotation(0.95, 0.05, 0);
        var measured = new Rotation(0.99, 0, 0.05);
        var both = new Rotation(0.95, 0.05, 0.05);
        yield return ["data", "model", "runs × rows", "median coverage", "lowest", "highest"];
        yield return Row("rotation, noisy sensor", Linear, seed => measured.Sample(200, 30, seed));
        yield return Row("rotation, noisy dynamics", Linear, seed => kicked.Sample(200, 30, seed));
        yield return Row("rotation, both", Linear, seed => both.Sample(1, 3000, seed));
        yield return Row("Van der Pol, noisy sensor", Cubic, seed =>
            Noisy(Systems.Simulate(VanDerPol, 200, seed), seed)
        );

        static string[] Row(string name, string config, Func<int, Trajectories> sample)
        {
            TrainResult[] results = [.. Enumerable.Range(0, DataSets).Select(seed => Train(config, sample(seed)))];
            double[] shares = [.. results.Select(result => result.BandCoverage ?? 0).Order()];
            var data = sample(0);
            double[] shown = [shares[DataSets / 2], shares[0], shares[^1]];
            string model = config == Linear ? "linear" : "cubic";
            return [name, model, $"{data.Count} × {data[0].Length}", .. shown.Select(share => $"{100 * share:F0}%")];
        }
    }

    private static IEnumerable<string[]> Gains()
    {
        string[] configs =
        [
            "model: {observables: polynomial, degree: 9}\nevaluation: {reencode_every: 1}",
            "model: {observables: linear, delays: 3}",
            "model: {observables: linear, delays: 3, ridge: 1e-6}",
            "model: {delays: 2}\ntraining: {start_noise: 0}",
            "model: {delays: 2}",
        ];
        var data = Systems.Simulate(VanDerPol, VanDerPol.TrainingRuns, seed: 0);
        var starts = Systems.Simulate(VanDerPol, 20, seed: 3).Grid.Runs;
        yield return ["model of Van der Pol", "gain of noise in the start", "test mse"];
        foreach (string config in configs)
        {
            var result = Train(config, data);
            double gain = StartSensitivity.Of(result.Model, starts, ChannelScales.Of(data));
            yield return [config.ReplaceLineEndings(" "), $"{gain:G3}", ModelText.Error(result.Test!.Mse)];
        }
    }

    private static TrainResult Train(string config, Trajectories data) =>
        Workflow.Train(WorkflowConfig.Parse(config), new() { Train = data });

    private static Trajectories Noisy(Trajectories data, int seed)
    {
        const double Noise = 0.02;
        var random = new Rng(seed, stream: -1);
        var runs = data.Select(run =>
            Mat.Build(run.Length, run.X.Cols, (i, j) => run.X[i, j] + (Noise * random.Normal()))
        );
        return new(runs.Select(rows => new Trajectory(rows.ToArray())), data.Dt);
    }
}
