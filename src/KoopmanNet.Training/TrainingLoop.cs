using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>One training, from the linear model or a checkpoint to the best validation step.</summary>
internal sealed class TrainingLoop<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double SecondsBetweenReports = 0.2;
    private const double RateAfterRecovery = 0.25;
    private const int LongestRamp = 100;

    private readonly Problem problem;
    private readonly TrainingOptions options;
    private readonly Packed<T> parameters;
    private readonly IEngine<T> engine;
    private readonly Descent<T> descent;
    private readonly Batch<T> batch;
    private readonly Validator<T> validator;
    private readonly TrainingState<T> state;
    private double lastReport = double.NegativeInfinity;

    public TrainingLoop(Problem problem)
    {
        this.problem = problem;
        options = problem.Training;
        var table = WindowTable<T>.Of(problem.Data.Train.Grid.Runs, problem.Coordinates, problem.Shape.Horizon);
        parameters = problem.Linear.Parameters<T>(problem.Shape, options);
        engine =
            options.Engine == TrainingEngine.Torch
                ? new TorchEngine<T>(problem.Shape, parameters, options)
                : new FusedEngine<T>(problem.Shape, parameters, options);
        descent = new(problem, parameters, engine.Workers);
        batch = new(table, options.BatchSize, options.HorizonSamples) { StartNoise = problem.Coordinates.FeatureNoise };
        validator = new(problem, table, parameters);
        state = new(parameters, descent.State) { ChoosesByMse = problem.ChoosesByMse };
    }

    private bool WasJustValidated => state.Step == state.History[^1].Step;

    private double PeakRate => options.LearningRate * Math.Pow(RateAfterRecovery, state.Recoveries);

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

        var stop = TakeSteps(progress, SaveCheckpoint, cancellation);
        if (stop == StopReason.Cancelled)
        {
            SaveCheckpoint();
            // After the checkpoint, because an unbroken run has no validation here.
            if (!WasJustValidated)
                Validate();
        }
        Report(progress);
        return Result(stop);

        void SaveCheckpoint()
        {
            if (checkpoint is not null)
                state.Save(settings).Write(checkpoint);
        }
    }

    public void Dispose()
    {
        engine.Dispose();
        validator.Dispose();
    }

    private StopReason TakeSteps(
        IProgress<TrainingProgress>? progress,
        Action saveCheckpoint,
        CancellationToken cancellation
    )
    {
        while (true)
        {
            if (ReasonToStop(cancellation) is { } stop)
                return stop;
            if (WasJustValidated || state.Seconds > lastReport + SecondsBetweenReports)
                Report(progress);

            if (!TryStep())
            {
                if (!state.TryRecover())
                    return StopReason.Diverged;
                continue;
            }
            bool isLast = state.Step == options.Steps;
            if (isLast || state.Step % validator.Interval == 0)
                Validate();
            if (!isLast && state.Step % options.CheckpointEvery == 0)
                saveCheckpoint();
        }
    }

    /// <summary>Takes a step, unless the loss or its gradient is not finite.</summary>
    private bool TryStep()
    {
        batch.Draw(new Rng(options.Seed, state.Step));
        double loss = engine.Evaluate(batch).Sum;
        int step = state.Step + 1;
        if (!double.IsFinite(loss) || !descent.TryStep(engine.Gradient, step, LearningRate(step)))
            return false;
        state.Step = step;
        return true;
    }

    /// <summary>A short ramp up, and then a parabola down to zero.</summary>
    private double LearningRate(int step)
    {
        double rampSteps = Math.Clamp(options.Steps / 10, 1, LongestRamp);
        double shareLeft = 1 - ((step - 1.0) / Math.Max(1, options.Steps));
        return PeakRate * Math.Min(1, step / rampSteps) * shareLeft * shareLeft;
    }

    private StopReason? ReasonToStop(CancellationToken cancellation)
    {
        if (state.Step >= options.Steps)
            return StopReason.Completed;
        if (state.History[^1].Step - state.Best.Step >= options.Patience)
            return StopReason.EarlyStopped;
        return cancellation.IsCancellationRequested ? StopReason.Cancelled : null;
    }

    private void Validate()
    {
        var (train, validation, error) = validator.Measure(ModelAt(state.Step, []), engine);
        state.Record(
            new(state.Step, state.Seconds, LearningRate(state.Step), train, validation, error.Mse),
            error.Nmse
        );
    }

    /// <summary>
    /// The model of the current parameters. At step 0 they are a rounded copy of the linear fit, so that is taken
    /// whole.
    /// </summary>
    private KoopmanModel ModelAt(int step, IReadOnlyList<string> warnings) =>
        step == 0
            ? ModelBuilder.Build(problem, problem.Linear.Parameters<double>(problem.Shape, options), warnings)
            : ModelBuilder.Build(problem, parameters, warnings);

    private void Report(IProgress<TrainingProgress>? progress)
    {
        progress?.Report(new(state.Step, options.Steps, options.Engine, state.History[^1], state.Best));
        lastReport = state.Seconds;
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
        string[] warnings = [.. problem.Warnings, .. Warnings(stop)];
        state.RestoreBestParameters();
        return new()
        {
            Model = GainLimits.Add(ModelAt(state.Best.Step, warnings), problem),
            History = state.History,
            Steps = state.Step,
            BestStep = state.Best.Step,
            Engine = options.Engine,
            StopReason = stop,
            Warnings = warnings,
        };
    }

    private IEnumerable<string> Warnings(StopReason stop)
    {
        if (stop == StopReason.Diverged)
        {
            yield return $"The loss overflowed {state.Recoveries + 1} times, each at a lower learning rate, "
                + $"so training stopped with the model of step {state.Best.Step}. "
                + "Lower training.learning_rate, or shorten training.horizon.";
        }
        else if (state.Recoveries > 0)
        {
            yield return "The loss overflowed, so training went back to its best step, "
                + $"and ended with a learning rate of {PeakRate:G3}. Lower training.learning_rate to avoid that.";
        }

        bool ranItsCourse = stop is StopReason.Completed or StopReason.EarlyStopped;
        if (ranItsCourse && state.Step > 0 && state.Best.Step == 0)
        {
            string unused = problem.Linear.UnusedCoordinatesDecay
                ? "Subspace observables give it without the networks."
                : "Latent coordinates that the model does not use have the eigenvalue 1; "
                    + "linear observables give the spectrum without them.";
            yield return "No step scored better than the linear model that training starts from, "
                + "so that is the result. "
                + $"The data may be linear, or too little for a network. {unused}";
        }
    }
}
