using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;

namespace KoopmanNet.Training;

/// <summary>What computes the losses and their gradients.</summary>
public enum TrainingEngine
{
    /// <summary>
    /// The fused engine, or libtorch if it is present, a layer has a million weights, and the batch has too few windows
    /// to keep half of the cores busy.
    /// </summary>
    Auto,

    /// <summary>TorchSharp's autograd.</summary>
    Torch,

    /// <summary>Managed vector kernels over cache-sized tiles.</summary>
    Fused,
}

/// <summary>What turns gradients into steps.</summary>
public enum TrainingOptimizer
{
    /// <summary>Adam in the eigenbasis of each weight matrix's two gradient covariances.</summary>
    Soap,

    /// <summary>Adam with decoupled weight decay.</summary>
    Adamw,
}

/// <summary>The number type of training.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the words of the config.")]
public enum TrainingPrecision
{
    /// <summary>Single precision.</summary>
    Float32,

    /// <summary>Double precision, at about half the speed.</summary>
    Float64,
}

/// <summary>How an autoencoder is trained.</summary>
public sealed record TrainingOptions
{
    private const int LongestHorizon = 100_000;
    private const int MostSteps = 1_000_000_000;

    /// <summary>The number of optimiser steps. The learning rate falls to zero over them.</summary>
    [Description("The number of optimiser steps. The learning rate falls to zero over them.")]
    public int Steps { get; init; } = 10_000;

    /// <summary>Fixes the initial weights and the order of the data.</summary>
    [Description("Fixes the initial weights and the order of the data.")]
    public int Seed { get; init; }

    /// <summary>What computes the gradients.</summary>
    [Description("What computes the gradients.")]
    public TrainingEngine Engine { get; init; }

    /// <summary>What turns gradients into steps.</summary>
    [Description("What turns gradients into steps.")]
    public TrainingOptimizer Optimizer { get; init; }

    /// <summary>The learning rate at its peak, after the warm-up.</summary>
    [Description("The learning rate at its peak, after the warm-up.")]
    public double LearningRate { get; init; } = 6e-3;

    /// <summary>The number of windows in each step.</summary>
    [Description("The number of windows in each step.")]
    public int BatchSize { get; init; } = 128;

    /// <summary>The number of steps in a training window. The default is the evaluation's.</summary>
    [Description("The number of steps in a training window. The default is the evaluation's.")]
    public int? Horizon { get; init; }

    /// <summary>How many of a window's later steps enter the losses. They are drawn afresh for each batch.</summary>
    [Description("How many of a window's later steps enter the losses. They are drawn afresh for each batch.")]
    public int HorizonSamples { get; init; } = 4;

    /// <summary>
    /// Noise that is added to the first state of each window, as a share of each channel's deviation, so that
    /// forecasts bear noise in their start. The default is 0.001 for a state with delays, and else none. Noise that the
    /// data already has counts towards it. A plant's network, which starts from a subspace fit, takes none.
    /// </summary>
    [Description(
        "Noise that is added to the first state of each window, as a share of each channel's deviation, "
            + "so that forecasts bear noise in their start. The default is 0.001 with delays, and else 0."
    )]
    public double? StartNoise { get; init; }

    /// <summary>Shrinks the networks' weights by this times the learning rate in each step.</summary>
    [Description("Shrinks the networks' weights by this times the learning rate in each step.")]
    public double WeightDecay { get; init; }

    /// <summary>The largest norm of the gradient. The default is no limit.</summary>
    [Description("The largest norm of the gradient. The default is no limit.")]
    public double? GradientClip { get; init; }

    /// <summary>The number type of training. The finished model always predicts in float64.</summary>
    [Description("The number type of training. The finished model always predicts in float64.")]
    public TrainingPrecision Precision { get; init; }

    /// <summary>
    /// Stops after this many steps without a better validation score. The default is never to stop early.
    /// </summary>
    [Description("Stops after this many steps without a better validation score. The default is never to stop early.")]
    public int? Patience { get; init; }

    /// <summary>The weight of the error in decoding an encoded state.</summary>
    [Description("The weight of the error in decoding an encoded state.")]
    public double ReconstructionWeight { get; init; } = 0.1;

    /// <summary>The weight of the error in the latent forecast.</summary>
    [Description("The weight of the error in the latent forecast.")]
    public double LinearityWeight { get; init; } = 0.3;

    /// <summary>The weight of the error in the decoded forecast.</summary>
    [Description("The weight of the error in the decoded forecast.")]
    public double PredictionWeight { get; init; } = 1;

    /// <summary>The number of steps between checkpoints.</summary>
    [Description("The number of steps between checkpoints.")]
    public int CheckpointEvery { get; init; } = 5_000;

    /// <summary>The most threads that a step may use. The default depends on the size of the work.</summary>
    [Description("The most threads that a step may use. The default depends on the size of the work.")]
    public int? Threads { get; init; }

    internal Losses Weights => new(ReconstructionWeight, LinearityWeight, PredictionWeight);

    /// <summary>
    /// The options for a plant that is to be simulated: the prediction loss alone, at every step of each window.
    /// </summary>
    public static TrainingOptions ForSimulation() =>
        new()
        {
            BatchSize = 64,
            LearningRate = 3e-3,
            HorizonSamples = LongestHorizon,
            ReconstructionWeight = 0,
            LinearityWeight = 0,
        };

    internal void Validate()
    {
        RequireCount(Steps, "steps", 0, MostSteps);
        RequireCount(BatchSize, "batch_size", 1, 65_536);
        RequireCount(Horizon, "horizon", 1, LongestHorizon);
        RequireCount(HorizonSamples, "horizon_samples", 1, LongestHorizon);
        RequireCount(Patience, "patience", 1, MostSteps);
        RequireCount(CheckpointEvery, "checkpoint_every", 1, MostSteps);
        RequireCount(Threads, "threads", 1, 1024);
        RequireNumber(LearningRate, "learning_rate", zeroAllowed: false);
        RequireNumber(GradientClip, "gradient_clip", zeroAllowed: false);
        RequireNumber(StartNoise, "start_noise", zeroAllowed: true);
        RequireNumber(WeightDecay, "weight_decay", zeroAllowed: true);
        RequireNumber(ReconstructionWeight, "reconstruction_weight", zeroAllowed: true);
        RequireNumber(LinearityWeight, "linearity_weight", zeroAllowed: true);
        RequireNumber(PredictionWeight, "prediction_weight", zeroAllowed: true);
        KoopmanException.Require(
            PredictionWeight > 0 || (ReconstructionWeight > 0 && LinearityWeight > 0),
            "training.prediction_weight",
            "With these loss weights nothing trains the forecast. Make prediction_weight positive, "
                + "or both of the other two."
        );
        KoopmanException.RequireDefined(Engine, "training.engine");
        KoopmanException.RequireDefined(Optimizer, "training.optimizer");
        KoopmanException.RequireDefined(Precision, "training.precision");
    }

    private static void RequireCount(int? value, string key, int least, int most) =>
        KoopmanException.Require(
            value is null || (value >= least && value <= most),
            "training." + key,
            $"{key} is {value}, but must be from {least} to {most}."
        );

    private static void RequireNumber(double? value, string key, bool zeroAllowed)
    {
        if (value is not { } number)
            return;
        bool isLargeEnough = zeroAllowed ? number >= 0 : number > 0;
        string allowed = zeroAllowed ? "zero or a positive number" : "a positive number";
        KoopmanException.Require(
            isLargeEnough && double.IsFinite(number),
            "training." + key,
            $"{key} is {number}, but must be {allowed}."
        );
    }
}
