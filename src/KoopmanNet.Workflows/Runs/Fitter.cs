using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>A fitted model and how it came about.</summary>
/// <param name="Model">It carries the config.</param>
/// <param name="Config">The settings, resolved.</param>
/// <param name="Seconds">The time of the fit alone.</param>
/// <param name="Training">The history of a neural model.</param>
internal sealed record Fit(KoopmanModel Model, RunConfig Config, double Seconds, TrainingResult? Training)
{
    public Scores? Validation { get; init; }

    public Scores? Test { get; init; }

    /// <summary>Of each eigenpair, on held-out data.</summary>
    public double[]? Residuals { get; init; }

    /// <summary>Whether a held-out forecast overflowed.</summary>
    public bool Diverged =>
        new[] { Validation, Test }.Any(scores => scores is not null && !double.IsFinite(scores.Mse));

    public Scores? Score(Trajectories? data) =>
        data is null ? null : Evaluator.Score(Model, data, Config.Evaluation.ToOptions());
}

/// <summary>What a fit is told besides its settings.</summary>
internal sealed record FitContext(CancellationToken Cancellation)
{
    public IProgress<TrainingProgress>? Progress { get; init; }

    public string? Checkpoint { get; init; }

    public bool Resume { get; init; }
}

/// <summary>Fits whichever kind of model a config asks for.</summary>
internal static class Fitter
{
    /// <summary>Fills in the horizon, and refuses held-out data that could not be scored, so that no training is wasted.</summary>
    public static RunConfig Resolve(RunConfig config, DataSplit data)
    {
        var (evaluation, delays) = (config.Evaluation, config.Model.Delays);
        PairSource.RequireDelays(delays, data.Train.Columns.States.Count);
        evaluation.ToOptions().Validate();
        config.Model.ToBagging(0)?.Check(data.Train);
        Trajectories[] heldOut = [.. new[] { data.Validation, data.Test }.OfType<Trajectories>()];
        if (evaluation.Mode == EvaluationMode.States)
        {
            KoopmanException.Require(
                data.Train.Count == 1,
                "evaluation.mode",
                $"The mode 'states' needs one training trajectory, and there are {data.Train.Count}. Use the mode 'trajectories'."
            );
            Array.ForEach(heldOut, Evaluator.RequireSingleStates);
            return config;
        }
        bool trainsOnWindows = config is { Model.Observables: ObservableKind.Neural, Training.Horizon: null };
        Trajectories[] scored = trainsOnWindows || heldOut.Length == 0 ? [data.Train, .. heldOut] : heldOut;
        int horizon = evaluation.Horizon ?? Evaluator.FittingHorizon(delays, scored);
        foreach (var part in scored.Where(part => !Evaluator.IsIrregular(part, part.GivenDt)))
            Windows.Require(
                part.Grid.Runs,
                delays,
                horizon,
                part == data.Train ? "training"
                    : part == data.Validation ? "validation"
                    : "test",
                "evaluation.horizon"
            );
        return config with { Evaluation = evaluation with { Horizon = horizon } };
    }

    /// <summary>Fits a resolved config, and scores it on validation. The test data is left for the caller.</summary>
    public static Fit Fit(RunConfig config, DataSplit data, FitContext context)
    {
        var clock = Stopwatch.StartNew();
        var training =
            config.Model.Observables != ObservableKind.Neural
                ? null
                : AutoencoderTrainer.Train(
                    data,
                    config.Model.ToAutoencoder(),
                    config.Training,
                    config.Evaluation.ToOptions(),
                    context.Progress,
                    context.Checkpoint,
                    context.Resume,
                    context.Cancellation
                );
        var model = WithIntervals(
            training?.Model ?? Classical(config, data, context.Cancellation),
            config,
            data.Train,
            context.Cancellation
        );
        var fit = new Fit(ModelSettings.Attach(model, config), config, clock.Elapsed.TotalSeconds, training);
        return fit with
        {
            Validation = fit.Score(data.Validation),
            Residuals = StoredResiduals.Measure(fit.Model, data, config.Evaluation.Mode),
        };
    }

    private static KoopmanModel WithIntervals(
        KoopmanModel model,
        RunConfig config,
        Trajectories train,
        CancellationToken cancellation
    )
    {
        try
        {
            return config.Model.ToBagging(config.Training.Seed) is { } bagging
                ? Bagging.Add(model, train, bagging, cancellation)
                : model;
        }
        // A trained network is worth keeping without them.
        catch (Exception e)
            when (e is KoopmanException or OperationCanceledException && model.Observables == ObservableKind.Neural)
        {
            return new(
                model.Parts with
                {
                    Warnings = [.. model.Parts.Warnings, $"The model has no intervals. {e.Message}"],
                }
            );
        }
    }

    /// <summary>The settings of a classical fit. <paramref name="judge"/> scores a model on validation, if there is any.</summary>
    public static DmdOptions ClassicalOptions(RunConfig config, Func<KoopmanModel, double>? judge)
    {
        KoopmanException.Require(
            config.Model.Ridge.Weight is not null || judge is not null,
            "model.ridge",
            "ridge: auto chooses on validation data, and there is none. Hold some out, or give the ridge as a number."
        );
        return config.Model.ToDmd(config.Model.Ridge.Weight ?? Ridge.ChosenBy(judge!));
    }

    private static KoopmanModel Classical(RunConfig config, DataSplit data, CancellationToken cancellation)
    {
        var options = ClassicalOptions(
            config,
            data.Validation is null
                ? null
                : model => Evaluator.Score(model, data.Validation, config.Evaluation.ToOptions()).Mse
        );
        return config.Model.ToDictionary(config.Training.Seed) is { } dictionary
            ? Edmd.Fit(data.Train, dictionary, options, cancellation)
            : Dmd.Fit(data.Train, options, cancellation);
    }
}
