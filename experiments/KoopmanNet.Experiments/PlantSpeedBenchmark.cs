using System.CommandLine;
using KoopmanNet.Data;
using KoopmanNet.Training;

namespace KoopmanNet.Experiments;

/// <summary>The speed of training a plant's network: by engine, and by the number of rows.</summary>
internal static class PlantSpeedBenchmark
{
    /// <summary>The shape that the automatic choices give the Silverbox.</summary>
    private static readonly AutoencoderOptions Shape = new()
    {
        Latent = 15,
        Delays = 6,
        InputDelays = 6,
        InputEffect = InputEffect.Neural,
        Feedthrough = true,
    };

    public static Command Create(Terminal terminal)
    {
        var command = new Command("plant-speed", "A plant's training step on each engine, and ten times the rows.");
        command.SetAction(_ =>
        {
            terminal.Table(Engines());
            terminal.Out.WriteLine();
            terminal.Table(Rows());
        });
        return command;
    }

    private static IEnumerable<string[]> Engines()
    {
        var data = Systems.Simulate("duffing", trajectories: 1);
        double[] torch = [.. Enumerable.Range(1, 2).Select(threads => StepMs(data, TrainingEngine.Torch, threads))];
        double[] fused = [.. Enumerable.Range(1, 2).Select(threads => StepMs(data, TrainingEngine.Fused, threads))];
        yield return ["ms a step", "1 thread", "2 threads", "best against best"];
        yield return ["torch", $"{torch[0]:F1}", $"{torch[1]:F1}", ""];
        yield return ["fused", $"{fused[0]:F2}", $"{fused[1]:F2}", $"{torch.Min() / fused.Min():F1}×"];
    }

    /// <summary>The median over the stretches between validations, which leaves out the start and compiling.</summary>
    private static double StepMs(Trajectories data, TrainingEngine engine, int threads)
    {
        var training = TrainingOptions.ForSimulation() with
        {
            Steps = engine == TrainingEngine.Torch ? 100 : 1000,
            Horizon = 80,
            Engine = engine,
            Threads = threads,
        };
        var simulation = new EvaluationOptions { Mode = EvaluationMode.Simulation };
        var history = AutoencoderTrainer.Train(data, Shape, training, simulation).History;
        var seconds = history.Zip(history.Skip(1), (from, to) => (to.Seconds - from.Seconds) / (to.Step - from.Step));
        double[] sorted = [.. seconds.Order()];
        return 1000 * sorted[sorted.Length / 2];
    }

    /// <summary>The whole command, with its automatic choices.</summary>
    private static IEnumerable<string[]> Rows()
    {
        const int FewRuns = 4;
        using var jobs = new ToolJobs();
        string config = Repository.PathOf("configs/duffing.yaml");
        var few = jobs.Train(config, $"data.trajectories={FewRuns}");
        var many = jobs.Train(config, $"data.trajectories={10 * FewRuns}");
        yield return ["koopman train", "10,000 rows", "100,000 rows", "ratio"];
        yield return ["seconds", $"{few.Seconds:F0}", $"{many.Seconds:F0}", $"{many.Seconds / few.Seconds:F1}"];
        yield return ["peak MB", $"{few.Peak / 1e6:F0}", $"{many.Peak / 1e6:F0}", $"{(double)many.Peak / few.Peak:F1}"];
    }
}
