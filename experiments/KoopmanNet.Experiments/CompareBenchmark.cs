using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Training;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Experiments;

/// <summary>
/// The default classical candidates of `koopman compare`: their errors beside those of peers/run_edmd.py, and their
/// time, with scoring, saving and the report, beside one default training. Reading the data is left out on both sides.
/// </summary>
internal sealed class CompareBenchmark(Terminal terminal, Peers peers, bool trainsNetworks)
{
    // The polynomials that are checked against NumPy.
    private static readonly Dictionary<string, PolynomialSize[]> Tasks = new()
    {
        ["slow-manifold"] = [new(1)],
        ["pendulum"] = [new(1), new(3), new(9)],
        ["wake-attractor"] = [new(1), new(3), new(5)],
        ["wake-box"] = [new(1), new(3), new(5)],
        ["burgers"] = [new(1, PodModes: 6), new(3, PodModes: 6)],
        ["double-pendulum"] = [new(1), new(3), new(5)],
    };

    private readonly List<string[]> errors =
    [
        ["task", "candidate", "observables", "test mse", "NumPy", "ratio"],
    ];

    private readonly List<string[]> times =
    [
        ["task", "candidates", "best", "test mse", "seconds", "network seconds", "ratio"],
    ];

    private string? networkGain;

    public static Command Create(Terminal terminal)
    {
        string[] names = [.. Tasks.Keys];
        var folder = TaskConfig.DataFolder();
        var python = Peers.Python();
        var tasks = new Option<string[]>("--tasks")
        {
            Description = "The tasks to run.",
            AllowMultipleArgumentsPerToken = true,
            DefaultValueFactory = _ => names,
        };
        var classicalOnly = new Option<bool>("--classical-only") { Description = "Trains no networks." };
        var command = new Command("compare", "The errors and the time of koopman compare's classical candidates.")
        {
            folder,
            python,
            tasks.AcceptOnlyFromAmong(names),
            classicalOnly,
        };
        command.SetAction(args =>
        {
            using var peers = new Peers(args.GetRequiredValue(python));
            var benchmark = new CompareBenchmark(terminal, peers, trainsNetworks: !args.GetValue(classicalOnly));
            foreach (string task in args.GetRequiredValue(tasks))
            {
                if (TaskConfig.Load(terminal, task, args.GetValue(folder)) is var (config, data))
                    benchmark.Measure(task, config, data);
            }
            benchmark.Print();
        });
        return command;
    }

    private static (ComparisonResult Result, double Seconds) CompareClassical(RunConfig config, DataSplit data)
    {
        var classical = DefaultCandidates.For(config, data).Where(keys => !keys.Over(config.Model).IsTrained);
        string yaml = ConfigWriter.ToYaml(config with { Data = new(), Compare = [.. classical] });
        var options = new WorkflowOptions
        {
            Train = data.Train,
            Validation = data.Validation,
            Test = data.Test,
            Folder = Directory.CreateTempSubdirectory("koopman-compare-").FullName,
        };
        var clock = Stopwatch.StartNew();
        var result = Workflow.Compare(WorkflowConfig.Parse(yaml), options);
        double seconds = clock.Elapsed.TotalSeconds;
        Directory.Delete(options.Folder, recursive: true);
        return (result, seconds);
    }

    private static Fit Train(RunConfig config, DataSplit data, TrainingOptions training) =>
        Fitter.Fit(config with { Training = training }, data, new FitContext(CancellationToken.None));

    /// <summary>How much more accurate the network is than the best polynomial, for three seeds.</summary>
    private static string NetworkGain(RunConfig config, DataSplit data, ComparisonResult classical)
    {
        double polynomial = classical
            .Candidates.Where(one => one is { Observables: ObservableKind.Polynomial, Status: CandidateStatus.Ok })
            .Min(one => one.Test!.Mse);
        var networks = Enumerable.Range(0, 3).Select(seed => Train(config, data, config.Training with { Seed = seed }));
        double[] ratios = [.. networks.Select(network => polynomial / network.Score(data.Test)!.Mse)];
        double median = ratios.Order().ElementAt(1);
        return $"On the double pendulum the lowest test mse of a polynomial is {median:F1} times the network's "
            + $"(the median of {string.Join(", ", ratios.Select(ratio => $"{ratio:F1}"))}).";
    }

    private void Measure(string task, RunConfig config, DataSplit data)
    {
        var (result, seconds) = CompareClassical(config, data);
        AddErrors(task, result, data, config.Evaluation.Horizon!.Value);
        double? network = trainsNetworks ? Train(config, data, config.Training).Seconds : null;
        times.Add([
            task,
            $"{result.Candidates.Count}",
            result.Best!.Name,
            $"{result.Best.Test!.Mse:0.0e+0}",
            $"{seconds:F1}",
            $"{network:F1}",
            $"{seconds / network:F2}",
        ]);
        terminal.Say($"{task}: {seconds:F1} s");
        if (trainsNetworks && task == "double-pendulum")
            networkGain = NetworkGain(config, data, result);
    }

    private void AddErrors(string task, ComparisonResult result, DataSplit data, int horizon)
    {
        string[] files = [peers.SaveNumberedRows("train", data.Train), peers.SaveNumberedRows("test", data.Test!)];
        foreach (var (degree, modes) in Tasks[task])
        {
            string name = modes is null ? $"polynomial-{degree}" : $"polynomial-{degree}-pod{modes}";
            var ours = result.Candidates.Single(candidate => candidate.Name == name);
            var reply = peers.Run("run_edmd.py", [.. files, $"{horizon}", $"{degree}", $"{modes ?? 0}"]);
            double mse = ours.Test!.Mse;
            double? numpy = (double?)reply?["mse"];
            errors.Add([task, name, $"{ours.Model!.Latent}", $"{mse:0.0e+0}", $"{numpy:0.0e+0}", $"{mse / numpy:F3}"]);
        }
    }

    private void Print()
    {
        terminal.Table(errors);
        terminal.Out.WriteLine();
        terminal.Table(times);
        terminal.Out.WriteLine(networkGain);
    }
}
