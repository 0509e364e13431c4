using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Analysis;
using KoopmanNet.Export;
using KoopmanNet.Models;
using KoopmanNet.Workflows;

namespace KoopmanNet.Experiments;

/// <summary>
/// One Silverbox model through every export: its test error, the time of a step, and its size in firmware.
/// </summary>
internal static class ExportBenchmark
{
    // The rows that a simulation may see, by the benchmark's own rule.
    private const int WarmUp = 50;
    private const int TimedSteps = 2000;
    private const int Rounds = 200;

    public static Command Create(Terminal terminal)
    {
        var folder = TaskConfig.DataFolder();
        var python = Peers.Python();
        var trained = new Option<string?>("--model")
        {
            Description = "A Silverbox model. The default is to train one by init and train, which takes minutes.",
        };
        var command = new Command("export", "A Silverbox model through predict, ONNX Runtime, C and an FMU.")
        {
            folder,
            trained,
            python,
        };
        command.SetAction(args =>
        {
            string files = Path.Combine(args.GetValue(folder) ?? Repository.PathOf("data"), "silverbox");
            if (!Directory.Exists(files))
            {
                terminal.Warn($"There is no {files}. Give the public data's folder with --data.");
                return 1;
            }
            using var peers = new Peers(args.GetRequiredValue(python));
            var saved = SavedModel.Open(args.GetValue(trained) ?? Train(files, peers.Folder, terminal));
            var test = saved.ReadCheckData(Path.Combine(files, "test.csv"), "data.trajectory=run")!;
            var runners = new ExportRunners(saved.Model, peers);
            terminal.Table(Errors(saved.Model, test, runners));
            terminal.Out.WriteLine();
            terminal.Table(Times(saved.Model, test, runners));
            terminal.Out.WriteLine();
            terminal.Table(Sizes(saved.Model, runners));
            return 0;
        });
        return command;
    }

    private static string Train(string files, string folder, Terminal terminal)
    {
        string config = Path.Combine(folder, "silverbox.yaml");
        string run = Path.Combine(folder, "run");
        Workflow.Init(Path.Combine(files, "train.csv"), ["data.inputs=[u]"], config);
        var settings = WorkflowConfig.Load(config, $"evaluation.warm_up={WarmUp}");
        Workflow.Train(settings, new() { Folder = run, Progress = terminal });
        return run;
    }

    private static IEnumerable<string[]> Errors(KoopmanModel model, Trajectories test, ExportRunners runners)
    {
        CheckStart[] starts = [.. test.Select(run => Simulation(model, run, run.Length - WarmUp))];
        double[] reference = Rmse(start => Predict(model, start))!;
        yield return ["test rmse, mV", .. test.Select(run => $"run {run.Name}"), "largest change"];
        yield return Row("predict", start => Predict(model, start));
        yield return Row("ONNX Runtime, float32", runners.Onnx);
        yield return Row("C, double", runners.C(ExportPrecision.Float64, "-O2"));
        yield return Row("C, float", runners.C(ExportPrecision.Float32, "-O2"));
        yield return Row("FMU in FMPy, steps of dt / 2", start => runners.Fmu(start, "halves"));
        yield return Row("FMU in FMPy, steps of dt", start => runners.Fmu(start, "whole"));
        if (model.Feedthrough)
            yield return Row("the same with wait_for_inputs", start => runners.Fmu(start, "waiting"));

        string[] Row(string name, Func<CheckStart, double[]?> forecast)
        {
            if (Rmse(forecast) is not { } errors)
                return [name, .. test.Select(_ => ""), "not run"];
            var changes = errors.Zip(reference, (error, expected) => Math.Abs((error / expected) - 1));
            // Math.Max keeps the NaN of a forecast that overflowed, which Enumerable.Max would pass over.
            double change = changes.Aggregate(Math.Max);
            return [name, .. errors.Select(error => $"{1000 * error:G5}"), $"{100 * change:G2}%"];
        }

        double[]? Rmse(Func<CheckStart, double[]?> forecast)
        {
            List<double> errors = [];
            foreach (var (start, run) in starts.Zip(test))
            {
                if (forecast(start) is not { } rows)
                    return null;
                errors.Add(Math.Sqrt(rows.Select((value, i) => Math.Pow(value - run.X[WarmUp + i, 0], 2)).Average()));
            }
            return [.. errors];
        }
    }

    /// <summary>The ways take turns, and each counts its quickest round, so that a busy machine favours none.</summary>
    private static IEnumerable<string[]> Times(KoopmanModel model, Trajectories test, ExportRunners runners)
    {
        var start = Simulation(model, test[0], TimedSteps);
        (string Name, Func<CheckStart, double[]> Run)[] ways =
        [
            ("library, a step a call", trial => StepByStep(model, trial)),
            ("library, the whole forecast", trial => Predict(model, trial)),
            ("C, double, -O2", runners.C(ExportPrecision.Float64, "-O2")),
            ("C, double, -O3", runners.C(ExportPrecision.Float64, "-O3")),
            ("C, double, -O3 -march=native", runners.C(ExportPrecision.Float64, "-O3", "-march=native")),
            ("C, float, -O3 -march=native", runners.C(ExportPrecision.Float32, "-O3", "-march=native")),
        ];
        double[] nanoseconds = [.. ways.Select(_ => double.PositiveInfinity)];
        for (int round = 0; round < Rounds; round++)
        {
            foreach (var (i, way) in ways.Index())
            {
                long began = Stopwatch.GetTimestamp();
                way.Run(start);
                nanoseconds[i] = Math.Min(
                    nanoseconds[i],
                    Stopwatch.GetElapsedTime(began).TotalNanoseconds / TimedSteps
                );
            }
        }
        yield return ["one step", "ns", "speed beside the library's step"];
        foreach (var (way, time) in ways.Zip(nanoseconds))
            yield return [way.Name, $"{time:F0}", $"{nanoseconds[0] / time:F2}×"];
    }

    private static IEnumerable<string[]> Sizes(KoopmanModel model, ExportRunners runners)
    {
        yield return ["Cortex-M4, -Os, bytes", "flash", "struct", "stack of a step"];
        foreach (var precision in Enum.GetValues<ExportPrecision>())
        {
            var code = new CModel(model.Parts, new() { Precision = precision });
            yield return runners.OnCortexM4(precision) is var (flash, stack)
                ? [code.Real, $"{flash}", $"{CMemory.Of(code).Instance}", $"{stack}"]
                : [code.Real, "arm-none-eabi-gcc is missing", "", ""];
        }
    }

    private static CheckStart Simulation(KoopmanModel model, Trajectory run, int steps)
    {
        var layout = model.Parts.Layout;
        double[] state = layout.StateAt(new(run.X, run.U, 0, 0), WarmUp - 1);
        return new(state, run.U.RowRange(WarmUp - 1, layout.InputRows(steps)).Copy().Data, steps);
    }

    private static double[] Predict(KoopmanModel model, CheckStart start)
    {
        double[] rows = new double[start.Steps];
        model.PredictInto(start.State, rows, start.Inputs);
        return rows;
    }

    private static double[] StepByStep(KoopmanModel model, CheckStart start)
    {
        double[] rows = new double[start.Steps];
        var forecast = new RunningForecast(model.Parts, start.State, model.ReencodeEvery);
        int inputRows = model.Parts.Layout.InputRows(1);
        for (int step = 0; step < start.Steps; step++)
            forecast.Advance(start.Inputs.AsSpan(step, inputRows), rows.AsSpan(step, 1));
        return rows;
    }
}
