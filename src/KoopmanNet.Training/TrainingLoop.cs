using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>One training, from the linear model or a checkpoint to the best validation step.</summary>
internal sealed class TrainingLoop<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double SecondsBetweenReports = 0.2,
        RateAfterRecovery = 0.25;

    private readonly Problem problem;
    private readonly TrainingOptions options;
    private readonly Packed<T> parameters;
    private readonly IEngine<T> engine;
    private readonly IOptimiser<T> optimiser;
    private readonly Batch<T> batch;
    private readonly Validator<T> validator;
    private readonly TrainingState<T> state;
    private readonly StableProjection<T>? projection;
    private readonly (int Matrix, int Row, int Rows)[] decayed;

    public TrainingLoop(Problem problem)
    {
        (this.problem, options) = (problem, problem.Training);
        var table = problem.Coordinates.Table<T>(problem.Data.Train.Grid.Runs, problem.Shape.Horizon);
        parameters = problem.Linear.Parameters<T>(problem.Shape, options);
        optimiser =
            options.Optimizer == TrainingOptimizer.Soap
                ? new Soap<T>(problem.Shape.Shapes)
                : new Adam<T>(parameters.Values.Length);
        batch = new(table, options.BatchSize, options.HorizonSamples);
        validator = new(problem, table);
        state = new(parameters, optimiser.State);
        projection = problem.Model.Stable ? new(problem.Shape, parameters) : null;
        decayed = options.WeightDecay == 0 ? [] : [.. problem.Shape.Encoder.Decayed, .. problem.Shape.Decoder.Decayed];
        engine =
            options.Engine == TrainingEngine.Torch
                ? new TorchEngine<T>(problem.Shape, parameters, options)
                : new FusedEngine<T>(problem.Shape, parameters, options);
    }

    public TrainingResult Run(
        IProgress<TrainingProgress>? progress,
        string? checkpoint,
        bool resume,
        CancellationToken cancellation
    )
    {
        var settings = checkpoint is null
            ? []
            : RunSettings.Of(problem.Data, problem.Model, options, problem.Evaluation);
        if (resume && File.Exists(checkpoint))
            Resume(checkpoint, settings);
        else
            Validate();

        StopReason? stop;
        double reported = double.NegativeInfinity;
        while ((stop = ReasonToStop(cancellation)) is null)
        {
            if (state.Step == state.History[^1].Step || state.Seconds > reported + SecondsBetweenReports)
                reported = Report(progress);
            if (!TryStep())
            {
                if (state.TryRecover())
                    continue;
                stop = StopReason.Diverged;
                break;
            }
            if (state.Step % validator.Interval == 0 || state.Step == options.Steps)
                Validate();
            if (checkpoint is not null && state.Step % options.CheckpointEvery == 0 && state.Step < options.Steps)
                state.Save(settings).Write(checkpoint);
        }

        if (stop == StopReason.Cancelled && checkpoint is not null)
            state.Save(settings).Write(checkpoint);
        // After the checkpoint, because an unbroken run has no validation here.
        if (stop == StopReason.Cancelled && state.Step > state.History[^1].Step)
            Validate();
        Report(progress);
        return Result(stop.Value);
    }

    public void Dispose() => engine.Dispose();

    /// <summary>Takes a step, unless the loss or its gradient is not finite.</summary>
    private bool TryStep()
    {
        batch.Draw(new Rng(options.Seed, state.Step));
        double loss = engine.Evaluate(batch).Sum;
        projection?.HoldOffset(engine.Gradient);
        var gradient = engine.Gradient.Values;
        double norm = Math.Sqrt(double.CreateTruncating(Blas.Dot<T>(gradient, gradient)));
        if (!double.IsFinite(loss + norm))
            return false;
        if (norm > options.GradientClip)
            Blas.Scale(gradient, gradient, T.CreateTruncating(options.GradientClip.Value / norm));

        state.Step++;
        double rate = LearningRate(state.Step);
        optimiser.Precondition(engine.Gradient, state.Step);
        foreach (var (matrix, row, rows) in decayed)
        {
            var weights = parameters.Matrices[matrix].Flat(row, rows);
            Blas.Scale(weights, weights, T.CreateTruncating(Math.Max(0, 1 - (rate * options.WeightDecay))));
        }
        Blas.Combine(parameters.Values, T.One, parameters.Values, T.CreateTruncating(-rate), gradient);
        projection?.Apply();
        return true;
    }

    /// <summary>A short warm-up, and then a parabola down to zero.</summary>
    private double LearningRate(int step)
    {
        double warmUp = Math.Clamp(options.Steps / 10, 1, 100),
            left = 1 - ((step - 1.0) / Math.Max(1, options.Steps));
        return options.LearningRate
            * Math.Pow(RateAfterRecovery, state.Recoveries)
            * Math.Min(1, step / warmUp)
            * left
            * left;
    }

    private StopReason? ReasonToStop(CancellationToken cancellation) =>
        state.Step >= options.Steps ? StopReason.Completed
        : state.History[^1].Step - state.Best.Step >= options.Patience ? StopReason.EarlyStopped
        : cancellation.IsCancellationRequested ? StopReason.Cancelled
        : null;

    private void Validate()
    {
        var (train, validation, mse) = validator.Measure(ModelAt(state.Step, []), engine);
        state.Record(new(state.Step, state.Seconds, LearningRate(state.Step), train, validation, mse));
    }

    /// <summary>The model of the current parameters. At step 0 they are a rounded copy of the linear fit, so that is taken whole.</summary>
    private KoopmanModel ModelAt(int step, IReadOnlyList<string> warnings) =>
        step == 0
            ? ModelBuilder.Build(problem, problem.Linear.Parameters<double>(problem.Shape, options), warnings)
            : ModelBuilder.Build(problem, parameters, warnings);

    private double Report(IProgress<TrainingProgress>? progress)
    {
        progress?.Report(new(state.Step, options.Steps, options.Engine, state.History[^1], state.Best));
        return state.Seconds;
    }

    private void Resume(string path, (string, string)[] settings)
    {
        var saved = Checkpoint.Read(path);
        RunSettings.RequireSame(path, saved.Settings, settings);
        if (!state.TryLoad(saved, options.Steps))
            throw Checkpoint.Damaged(path);
    }

    private TrainingResult Result(StopReason stop)
    {
        List<string> warnings = [.. problem.Warnings];
        if (stop == StopReason.Diverged)
            warnings.Add(
                $"The loss overflowed {state.Recoveries + 1} times, each at a lower learning rate, "
                    + $"so training stopped with the model of step {state.Best.Step}. Lower training.learning_rate, or shorten training.horizon."
            );
        else if (state.Recoveries > 0)
            warnings.Add(
                "The loss overflowed, so training went back to its best step, "
                    + $"and ended with a learning rate of {options.LearningRate * Math.Pow(RateAfterRecovery, state.Recoveries):G3}. Lower training.learning_rate to avoid that."
            );
        if (state.Best.Step == 0 && state.Step > 0 && stop is StopReason.Completed or StopReason.EarlyStopped)
        {
            warnings.Add(
                "No step scored better than the linear model that training starts from, so that is the result. The data may be linear, or too little for a network. "
                    + "Latent coordinates that the model does not use have the eigenvalue 1; linear observables give the spectrum without them."
            );
        }
        state.RestoreBestParameters();
        return new()
        {
            Model = ModelAt(state.Best.Step, warnings),
            History = state.History,
            Steps = state.Step,
            BestStep = state.Best.Step,
            Engine = options.Engine,
            StopReason = stop,
            Warnings = warnings,
        };
    }
}
