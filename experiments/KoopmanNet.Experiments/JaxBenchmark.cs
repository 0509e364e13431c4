using System.CommandLine;
using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Experiments;

/// <summary>
/// A training step of the default network on the pendulum, beside the same step compiled by JAX. A step draws a batch,
/// finds the three losses and their gradient, and updates the weights. Both sides also give the loss and the gradient
/// of one batch, which shows that they do the same work.
/// </summary>
internal sealed class JaxBenchmark
{
    // Each time is the median of this many stretches of steps.
    private const int Stretches = 15;
    private const int StepsOfStretch = 200;

    private readonly DataSplit data = new(Systems.Simulate("pendulum"));

    public static Command Create(Terminal terminal)
    {
        var python = Peers.Python();
        var command = new Command("jax", "A training step of the default network beside the same step in JAX.")
        {
            python,
        };
        command.SetAction(args =>
        {
            using var peers = new Peers(args.GetRequiredValue(python));
            new JaxBenchmark().Run(terminal, peers);
        });
        return command;
    }

    private void Run(Terminal terminal, Peers peers)
    {
        using var soap = new Steps(data, TrainingOptimizer.Soap);
        using var adam = new Steps(data, TrainingOptimizer.Adamw);
        double soapSeconds = Statistics.Median(Enumerable.Range(0, Stretches).Select(_ => soap.SecondsPerStep()));
        double adamSeconds = Statistics.Median(Enumerable.Range(0, Stretches).Select(_ => adam.SecondsPerStep()));
        var (loss, gradientNorm) = adam.SaveFor(peers);

        var options = adam.Options;
        double[] weights = [options.ReconstructionWeight, options.LinearityWeight, options.PredictionWeight];
        peers.Save("loss_weights", Mat.Row(weights));
        if (
            peers.Run("run_jax.py", peers.Folder, $"{options.Horizon}", $"{Stretches}", $"{StepsOfStretch}")
            is not { } jax
        )
            return;

        double byCall = (double)jax["seconds_by_call"]!;
        double inLoop = (double)jax["seconds_in_loop"]!;
        terminal.Table([
            ["step", "µs", "against the best JAX"],
            Row("JAX with Adam, a call for each step", byCall),
            Row("JAX with Adam, in a compiled loop", inLoop),
            Row("fused with Adam", adamSeconds),
            Row("fused with SOAP", soapSeconds),
        ]);
        double lossDifference = Math.Abs(((double)jax["loss"]! / loss) - 1);
        double normDifference = Math.Abs(((double)jax["gradient_norm"]! / gradientNorm) - 1);
        terminal.Out.WriteLine(
            $"On one batch the losses differ by {lossDifference:0.0e0} of their size, "
                + $"and the gradients' norms by {normDifference:0.0e0}."
        );

        string[] Row(string name, double seconds) =>
            [name, $"{1e6 * seconds:F0}", $"{Math.Min(byCall, inLoop) / seconds:F1}×"];
    }

    /// <summary>The steps of <see cref="TrainingLoop{T}"/> at a fixed rate, without its validations.</summary>
    private sealed class Steps : IDisposable
    {
        private const double Rate = 1e-3;

        private readonly Architecture shape;
        private readonly WindowTable<float> table;
        private readonly Packed<float> parameters;
        private readonly FusedEngine<float> engine;
        private readonly Descent<float> descent;
        private readonly Batch<float> batch;
        private int step;

        public Steps(DataSplit data, TrainingOptimizer optimizer)
        {
            var problem = new Problem(data, new(), new() { Optimizer = optimizer }, new());
            Options = problem.Training;
            shape = problem.Shape;
            table = WindowTable<float>.Of(data.Train.Grid.Runs, problem.Coordinates, shape.Horizon);
            parameters = problem.Linear.Parameters<float>(shape, Options);
            engine = new(shape, parameters, Options);
            descent = new(problem, parameters, engine.Workers);
            batch = new(table, Options.BatchSize, Options.HorizonSamples);
        }

        public TrainingOptions Options { get; }

        public double SecondsPerStep()
        {
            var clock = Stopwatch.StartNew();
            for (int i = 0; i < StepsOfStretch; i++)
            {
                batch.Draw(new Rng(0, step));
                engine.Evaluate(batch);
                step++;
                descent.TryStep(engine.Gradient, step, Rate);
            }
            return clock.Elapsed.TotalSeconds / StepsOfStretch;
        }

        /// <summary>Saves the data, the weights and the last batch, and returns our results on that batch.</summary>
        public (double Loss, double GradientNorm) SaveFor(Peers peers)
        {
            peers.Save("features", table.Features.As<double>());
            peers.Save("targets", table.Targets.As<double>());
            peers.Save("starts", Mat.Row([.. table.Starts]));
            foreach (var (index, matrix) in parameters.Matrices.Index())
                peers.Save($"weights_{index:D2}", matrix.As<double>());

            int columns = batch.Size * batch.Steps.Length;
            var features = new Mat<float>(table.Features.Cols, columns);
            var targets = new Mat<float>(table.Targets.Cols, columns);
            batch.Gather(
                0,
                batch.Size,
                new(features, targets, RowInputs: default, Inputs: default, EncodesFirstOnly: false)
            );
            peers.Save("batch_features", features.Transposed().As<double>());
            peers.Save("batch_targets", targets.Transposed().As<double>());
            peers.Save("batch_steps", Mat.Row([.. batch.Steps]));

            var losses = engine.Evaluate(batch);
            double total =
                (Options.ReconstructionWeight * losses.Reconstruction)
                + (Options.LinearityWeight * losses.Linearity)
                + (Options.PredictionWeight * losses.Prediction);
            return (total, Math.Sqrt(Blas.Dot<float>(engine.Gradient.Values, engine.Gradient.Values)));
        }

        public void Dispose() => engine.Dispose();
    }
}
