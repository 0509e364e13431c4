using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>The settings that a plant's network gets where the config leaves them out.</summary>
internal static class PlantTraining
{
    // Data that holds fewer windows than this, side by side, is scarce: a network could learn it by heart.
    private const int FewestAmpleWindows = 100;

    // A step sees about this many rows. Its windows come in multiples of a vector's length.
    private const int RowsPerStep = 5_120;
    private const int WindowsPerVector = 16;

    private const int StepsWhenScarce = 600;
    private const int FewestSteps = 2_000;
    private const int MostSteps = 15_000;
    private const int RowsForEachStep = 5;

    // The operations of a whole training: about half a minute of two cores.
    private const double MostFlops = 3e12;

    /// <summary>Larger models get wider networks and smaller steps.</summary>
    public const int MostLatentOfSmallModel = 16;

    /// <summary>Whether a config trains a network to simulate a plant.</summary>
    public static bool AppliesTo(RunConfig config, ColumnNames columns) =>
        config.Model.IsTrained && config.Evaluation.Mode == EvaluationMode.Simulation && columns.Inputs.Count > 0;

    public static bool IsScarce(long rows, int horizon) => rows < (long)FewestAmpleWindows * horizon;

    /// <summary>
    /// Fills in the keys that were left out. Scarce data gets small networks, weight decay, and tanh, which is bounded
    /// and so does little harm outside the data.
    /// </summary>
    public static RunConfig WithDefaults(RunConfig config, ColumnNames columns, long rows)
    {
        int horizon = config.Training.Horizon ?? config.Evaluation.Horizon ?? Evaluator.UsualHorizon;
        bool isScarce = IsScarce(rows, horizon);
        var model = config.Model;
        bool isSmall = model.Latent <= MostLatentOfSmallModel;
        int smallWidth = isScarce ? 16 : 32;
        int width = isSmall ? smallWidth : 64;
        model = model with
        {
            Hidden = model.Hidden ?? [width, width],
            Activation = Unless("model.activation", model.Activation, isScarce ? Activation.Tanh : Activation.Silu),
        };

        var given = config.Training;
        var simulation = TrainingOptions.ForSimulation();
        int vectors = (int)Math.Round((double)RowsPerStep / horizon / WindowsPerVector);
        int windows = Math.Clamp(vectors, 1, isScarce ? 2 : 4) * WindowsPerVector;
        var training = given with
        {
            BatchSize = Unless("training.batch_size", given.BatchSize, windows),
            LearningRate = Unless("training.learning_rate", given.LearningRate, isSmall ? 1e-2 : 3e-3),
            WeightDecay = Unless("training.weight_decay", given.WeightDecay, isScarce ? 0.3 : 0.03),
            HorizonSamples = Unless("training.horizon_samples", given.HorizonSamples, horizon),
            LinearityWeight = Unless("training.linearity_weight", given.LinearityWeight, simulation.LinearityWeight),
            ReconstructionWeight = Unless(
                "training.reconstruction_weight",
                given.ReconstructionWeight,
                simulation.ReconstructionWeight
            ),
        };
        int steps = isScarce ? StepsWhenScarce : AmpleSteps(model, training, horizon, columns, rows);
        training = training with { Steps = Unless("training.steps", given.Steps, steps) };
        return config with { Model = model, Training = training };

        T Unless<T>(string key, T value, T usual) => config.LeftOut.Contains(key) ? usual : value;
    }

    private static int AmpleSteps(
        ModelConfig model,
        TrainingOptions training,
        int horizon,
        ColumnNames columns,
        long rows
    )
    {
        var shape = new Architecture(
            features: model.Latent,
            targets: Math.Min(columns.States.Count, 64),
            columns.Inputs.Count,
            model.Latent,
            [.. model.Hidden!],
            model.Activation,
            horizon,
            model.InputEffect
        );
        double flopsPerStep = shape.FlopsPerWindow(horizon, predictionOnly: true) * training.BatchSize;
        double steps = Math.Clamp(Math.Min(rows / RowsForEachStep, MostFlops / flopsPerStep), FewestSteps, MostSteps);
        return (int)Math.Round(steps / 100) * 100;
    }
}
