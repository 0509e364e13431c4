using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Automatic;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Fits whichever kind of model a config asks for, to data in memory or in its files.</summary>
internal static class Fitter
{
    /// <inheritdoc cref="Resolve(RunConfig, Dataset)"/>
    public static RunConfig Resolve(RunConfig config, DataSplit data) => Resolve(config, Dataset.Of(data));

    /// <summary>Fills in the horizon, and refuses data that could not be scored, so that no fit is wasted.</summary>
    public static RunConfig Resolve(RunConfig config, Dataset data)
    {
        var model = config.Model;
        var layout = StateLayout.Of(data.Columns, model.Delays, model.InputDelays, model.Feedthrough).Validated();
        config.Evaluation.ToOptions().Validate();
        KoopmanException.Require(
            config.Evaluation.ReencodeWhileFitting is null or >= 0,
            "evaluation.reencode_while_fitting",
            $"reencode_while_fitting is {config.Evaluation.ReencodeWhileFitting}, but must be 0 or more."
        );
        model.ToBagging(seed: 0)?.Check(data.Split!.Train);
        if (config.Evaluation.Mode == EvaluationMode.States)
        {
            RequireSingleStates(data.Split!);
            return config;
        }
        int history = config.Evaluation.ToOptions().HistoryOf(layout);
        if (config.Evaluation.Mode == EvaluationMode.Simulation)
        {
            RequireRowsAfterWarmUp(data, history + 1);
            bool takesPlantDefaults = !config.HasAuto && PlantTraining.AppliesTo(config, data.Columns);
            return takesPlantDefaults ? PlantTraining.WithDefaults(config, data.Columns, data.Training.Rows) : config;
        }
        var evaluation = config.Evaluation with { Horizon = Horizon(config, data, history) };
        return ReencodingChoice.WhileTraining(config with { Evaluation = evaluation });
    }

    /// <inheritdoc cref="Fit(RunConfig, Dataset, FitContext)"/>
    public static Fit Fit(RunConfig config, DataSplit data, FitContext context) =>
        Fit(config, Dataset.Of(data), context);

    /// <summary>
    /// Fits a resolved config, and scores it on validation. Keys that are still auto are chosen first. The test data is
    /// left for the caller.
    /// </summary>
    public static Fit Fit(RunConfig config, Dataset data, FitContext context)
    {
        var clock = Stopwatch.StartNew();
        var choice = Choose(config, data, context);
        config = choice.Config;
        var (model, training) = FitModel(config, data, context);
        double seconds = clock.Elapsed.TotalSeconds;

        var reencoding = ReencodingChoice.Of(model, config, data);
        config = config with { Evaluation = config.Evaluation.WithChosenReencoding(reencoding.Steps) };
        model = ModelSettings.Attach(reencoding.ApplyTo(model), config);
        return new(model, config, seconds, training)
        {
            Choices = [.. choice.Explanation, .. reencoding.Explanation],
            Validation = data.Validation?.Score(model, config.Evaluation.ToOptions()),
            BlowsUpOnTraining = BlowsUpOnTraining(model, config, data),
            // Streamed residuals take a pass over the files, which waits until the fit is known to be kept.
            Residuals = data.Split is null ? null : Residuals(model, config, data),
        };
    }

    /// <summary>The model of a config with no key left to choose, and its training if it has one.</summary>
    public static (KoopmanModel Model, TrainingResult? Training) FitModel(
        RunConfig config,
        Dataset data,
        FitContext context
    )
    {
        var angles = data.Split is { } split ? Unwrapping.AnglesOf(config.Model, split.Train) : Angles.None;
        if (!angles.IsEmpty)
            data = Dataset.Of(Unwrapping.ForFit(data.Split!, angles, config));

        var training = config.Model.IsTrained ? Train(config, data.Split!, context) : null;
        var model = training?.Model ?? FitWithProgress(config, data, context);
        if (config.Model.ToBagging(config.Training.Seed) is { } bagging)
            model = WithIntervals(model, data.Split!.Train, bagging, isTrained: training is not null, context);
        return (angles.IsEmpty ? model : model.With(angles.AddTo(model.Parts)), training);
    }

    /// <summary>Turns the keys that are auto into values. A config without any stays as it is.</summary>
    public static Choice Choose(RunConfig config, Dataset data, FitContext context)
    {
        if (!config.HasAuto)
            return new(config, []);
        var choice = AutomaticSettings.Choose(config, data, context.Reporter, context.Cancellation);
        return choice with { Config = Resolve(choice.Config.Settled(), data) };
    }

    /// <summary>On the validation data, or else the test data. Null where neither holds rows one step apart.</summary>
    public static double[]? Residuals(KoopmanModel model, RunConfig config, Dataset data) =>
        config.Evaluation.Mode == EvaluationMode.States ? null : (data.Validation ?? data.Test)?.Residuals(model);

    /// <summary>
    /// Held-out runs are often the shorter, so a model that grows slowly may pass on them and fail here.
    /// </summary>
    private static bool BlowsUpOnTraining(KoopmanModel model, RunConfig config, Dataset data) =>
        config.Evaluation.Mode == EvaluationMode.Simulation
        && Divergence.IsShownBy(data.Training.SimulateInPieces(model, config.Evaluation.ToOptions()), model);

    private static void RequireSingleStates(DataSplit data)
    {
        KoopmanException.Require(
            data.Train.Count == 1,
            "evaluation.mode",
            $"The mode 'states' needs one training trajectory, and there are {data.Train.Count}. "
                + "Use the mode 'trajectories'."
        );
        foreach (var heldOut in new[] { data.Validation, data.Test }.OfType<Trajectories>())
            Evaluator.RequireSingleStates(heldOut);
    }

    private static void RequireRowsAfterWarmUp(Dataset data, int warmUp)
    {
        foreach (var (name, part) in data.Parts)
        {
            long longest = part.LongestStretch ?? part.MostSteps(history: 0) + 1;
            KoopmanException.Require(
                longest > warmUp,
                "evaluation.warm_up",
                $"Too little {name} data: a simulation sees {warmUp} evenly spaced rows and scores those after them, "
                    + $"and the longest run has {longest}. Give longer runs, or a shorter warm-up and fewer delays."
            );
        }
    }

    /// <summary>The config's horizon, or else the usual one cut to what every scored part holds.</summary>
    private static int Horizon(RunConfig config, Dataset data, int history)
    {
        bool trainsOnHorizon = config is { Model.Observables: ObservableKind.Neural, Training.Horizon: null };
        bool holdsOut = (data.Validation ?? data.Test) is not null;
        var scored = holdsOut && !trainsOnHorizon ? data.Parts.Skip(1) : data.Parts;
        int horizon = config.Evaluation.Horizon
            ?? AutomaticSettings.Horizon(config, data)
            ?? (int)Math.Clamp(scored.Min(named => named.Part.MostSteps(history)), 1, Evaluator.UsualHorizon);
        foreach (var (name, part) in scored)
        {
            if (part.LongestStretch is { } longest)
                Windows.Require(longest, history, horizon, name, "evaluation.horizon");
        }
        return horizon;
    }

    private static TrainingResult Train(RunConfig config, DataSplit data, FitContext context) =>
        AutoencoderTrainer.Train(
            data,
            config.Model.ToAutoencoder(),
            config.Training,
            config.Evaluation.WhileFitting(),
            context.Reporter,
            context.Checkpoint,
            context.Resume,
            context.Cancellation
        );

    private static KoopmanModel FitWithProgress(RunConfig config, Dataset data, FitContext context)
    {
        FitCost.Check(config, data, context.Reporter);
        return new LongWork(context.Reporter, "Solving for the model").Do(() =>
            FitClassical(config, data, context.Cancellation)
        );
    }

    private static KoopmanModel FitClassical(RunConfig config, Dataset data, CancellationToken cancellation)
    {
        if (config.Model.Observables == ObservableKind.Subspace)
            return Subspace.Fit(data.Split!.Train, config.Model.ToSubspace(), cancellation);
        var ridge = config.Model.Ridge.Weight ?? RidgeByValidation(config, data);
        var dictionary = config.Model.ToDictionary(config.Training.Seed);
        return data.Training.Fit(dictionary, config.Model.ToDmd(ridge), cancellation);
    }

    /// <summary>The ranks of a job all hold the same scores, so they choose the same ridge.</summary>
    private static Ridge RidgeByValidation(RunConfig config, Dataset data)
    {
        KoopmanException.Require(
            data.Validation is not null,
            "model.ridge",
            "ridge: auto chooses on validation data, and there is none. Hold some out, or give the ridge as a number."
        );
        var scales = data.Training.Scales;
        return Ridge.ChosenBy(model => scales.Nmse(data.Validation!.Score(model, config.Evaluation.WhileFitting())));
    }

    private static KoopmanModel WithIntervals(
        KoopmanModel model,
        Trajectories train,
        BaggingOptions bagging,
        bool isTrained,
        FitContext context
    )
    {
        try
        {
            var work = new LongWork(context.Reporter, "Preparing the intervals");
            return work.Do(() => Bagging.Add(model, train, bagging, context.Cancellation));
        }
        catch (Exception e) when (isTrained && e is KoopmanException or OperationCanceledException)
        {
            // A long training is worth keeping without them.
            string warning = $"The model has no intervals. {e.Message}";
            return model.With(model.Parts with { Warnings = [.. model.Parts.Warnings, warning] });
        }
    }
}
