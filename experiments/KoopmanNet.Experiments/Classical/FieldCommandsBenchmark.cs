using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// Whole `train` and `compare` commands on large fields, from the start of the process to its last file, beside NumPy's
/// arithmetic alone.
/// </summary>
internal sealed class FieldCommandsBenchmark(Terminal terminal, Peers peers, ToolJobs jobs)
{
    private const string DataFile = "field.npy";

    private static readonly string[] Shapes = ["random", "jet", "jet-full"];

    private static readonly string[] Header =
    [
        "shape",
        "rank",
        "train, s",
        "NumPy at full rank, s",
        "fit, s",
        "the rest, s",
        "peak MB",
        "data MB",
        "model MB",
    ];

    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var command = new Command("field-commands", "Whole train and compare commands on large fields.") { python };
        command.SetAction(args =>
        {
            using var peers = new Peers(args.GetRequiredValue(python));
            using var jobs = new ToolJobs();
            var benchmark = new FieldCommandsBenchmark(terminal, peers, jobs);
            terminal.Table([Header, .. Shapes.Select(Shape.Named).Select(benchmark.TrainRow)]);
            benchmark.PrintCompare(Shape.Named("jet"));
        });
        return command;
    }

    private static double Seconds(Action work)
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    private string[] TrainRow(Shape shape)
    {
        var data = shape.Data();
        jobs.Save(DataFile, data[0].X);
        string rank = shape.Rank == default ? "auto" : $"{data[0].Length - 1}";
        string model = $"model: {{observables: linear, rank: {rank}}}";

        var command = jobs.Run("train", $"data: {{train: {DataFile}}}\n{model}");
        var (fit, rest) = FitAndRest(model, data);
        return
        [
            shape.Name,
            $"{command.Model.Latent}",
            $"{command.Seconds:F1}",
            $"{NumPySeconds("numpy", data):F1}",
            $"{fit:F2}",
            $"{rest:F2}",
            $"{command.Peak / 1e6:F0}",
            $"{jobs.Bytes(DataFile) / 1e6:F0}",
            $"{new FileInfo(command.ModelFile).Length / 1e6:F0}",
        ];
    }

    /// <summary>
    /// The fit with its eigenvalues, and all else that a training does with data in memory: scores, residuals, saving
    /// and the report. Both are taken once the code is compiled.
    /// </summary>
    private (double Fit, double Remainder) FitAndRest(string model, Trajectories data)
    {
        var config = WorkflowConfig.Parse(model);
        var options = new WorkflowOptions
        {
            Train = data,
            Folder = jobs.PathOf("in-process"),
            Force = true,
        };
        Workflow.Train(config, options);

        var (settings, split) = Loaded();
        double whole = Seconds(() => Workflow.Train(config, options));
        double fit = Seconds(() => _ = Fitter.FitModel(settings, Dataset.Of(split), new(default)).Model.Spectrum);
        return (fit, whole - fit);
    }

    private void PrintCompare(Shape shape)
    {
        var data = shape.Data();
        jobs.Save(DataFile, data[0].X);
        File.WriteAllText(jobs.PathOf("config.yaml"), $"data: {{train: {DataFile}}}");
        var (config, split) = Loaded();
        CandidateKeys[] classical =
        [
            .. DefaultCandidates.For(config, split).Where(keys => !keys.Over(config.Model).IsTrained),
        ];

        var command = jobs.Run("compare", ConfigWriter.ToYaml(config with { Compare = classical }));
        double? svd = NumPySeconds("numpy-svd", data);
        var table = JsonNode.Parse(File.ReadAllText(Path.Combine(command.Folder, RunFolder.Comparison)))!;
        double fits = table["models"]!.AsArray().Sum(model => (double)model!["train_seconds"]!);
        terminal.Table([
            [$"compare on {shape.Name}", "seconds", "NumPy SVDs"],
            [$"its {classical.Length} classical fits", $"{fits:F1}", $"{fits / svd:F1}"],
            ["the whole command", $"{command.Seconds:F1}", $"{command.Seconds / svd:F1}"],
        ]);
    }

    /// <summary>The config of the last job, and its data.</summary>
    private (RunConfig Config, DataSplit Data) Loaded()
    {
        var config = ConfigFile.Load(jobs.PathOf("config.yaml"), []).Config;
        var data = DataLoader.Load(config.Data, config.Model.Delays);
        return (Fitter.Resolve(config, data), data);
    }

    private double? NumPySeconds(string peer, Trajectories data)
    {
        int fullRank = data[0].Length - 1;
        return (double?)peers.Run("run_classical.py", peer, peers.Save("data", data), $"{fullRank}", "2")?["seconds"];
    }
}
