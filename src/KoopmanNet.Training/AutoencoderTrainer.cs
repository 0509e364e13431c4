using System.Numerics;

namespace KoopmanNet.Training;

/// <summary>Learns observables, an operator and a decoder together.</summary>
public static class AutoencoderTrainer
{
    /// <summary>
    /// Trains from the affine DMD fit, and returns the model of the step that scored best, so the result is never worse
    /// than that fit. The same data and options give the same model.
    /// </summary>
    /// <param name="data">
    /// Steps are chosen on its validation part, or else on its training part. Its test part is not read.
    /// </param>
    /// <param name="model">The shape of the autoencoder.</param>
    /// <param name="training">How it is trained.</param>
    /// <param name="evaluation">How steps are scored. Its horizon is also the default for training.</param>
    /// <param name="progress">Called on the training thread.</param>
    /// <param name="checkpoint">A file to keep the state of the training in.</param>
    /// <param name="resume">
    /// Goes on from the checkpoint, if the file exists, and ends with the very model of an unbroken run.
    /// </param>
    /// <param name="cancellation">
    /// Ends the training without an exception: it saves the checkpoint, and returns the best model so far.
    /// </param>
    /// <exception cref="KoopmanException">
    /// The data or an option is unfit, or the checkpoint is damaged, unwritable or of another run.
    /// </exception>
    public static TrainingResult Train(
        DataSplit data,
        AutoencoderOptions? model = null,
        TrainingOptions? training = null,
        EvaluationOptions? evaluation = null,
        IProgress<TrainingProgress>? progress = null,
        string? checkpoint = null,
        bool resume = false,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        if (resume && checkpoint is null)
            throw new KoopmanException("There is no checkpoint to resume from. Give the path of its file.");
        training ??= new();
        var saved = resume && File.Exists(checkpoint) ? Checkpoint.Read(checkpoint) : null;
        // The automatic choice depends on the machine, and a run must end on the engine that it began on.
        if (saved is not null && training.Engine == TrainingEngine.Auto)
            training = training with { Engine = RunSettings.EngineOf(saved.Settings) };
        // libtorch takes a good part of a second to load, which preparing the data can hide.
        if (training.Engine == TrainingEngine.Torch)
            LibTorch.StartLoading();
        bool continuesByMse = saved is { HasErrors: false };
        var problem = new Problem(data, model ?? new(), training, evaluation ?? new(), continuesByMse);
        if (problem.Training.Engine == TrainingEngine.Torch)
            LibTorch.Load();
        return problem.Training.Precision == TrainingPrecision.Float32 ? Run<float>() : Run<double>();

        TrainingResult Run<T>()
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            using var loop = new TrainingLoop<T>(problem);
            return loop.Run(progress, checkpoint, resume, cancellation);
        }
    }

    /// <summary>
    /// Trains on all of the data, and chooses the best step on it. <see cref="Trajectories.Split"/> holds some out
    /// instead.
    /// </summary>
    /// <inheritdoc cref="Train(DataSplit, AutoencoderOptions?, TrainingOptions?, EvaluationOptions?,
    ///     IProgress{TrainingProgress}?, string?, bool, CancellationToken)"/>
    public static TrainingResult Train(
        Trajectories data,
        AutoencoderOptions? model = null,
        TrainingOptions? training = null,
        EvaluationOptions? evaluation = null,
        IProgress<TrainingProgress>? progress = null,
        string? checkpoint = null,
        bool resume = false,
        CancellationToken cancellation = default
    ) =>
        Train(
            new DataSplit(data ?? throw new ArgumentNullException(nameof(data))),
            model,
            training,
            evaluation,
            progress,
            checkpoint,
            resume,
            cancellation
        );
}
