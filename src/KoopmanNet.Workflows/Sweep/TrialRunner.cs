using KoopmanNet.Training;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>
/// Runs trials in this process, from any thread. Trials with the same data share it, and are scored on the same
/// windows.
/// </summary>
internal sealed class TrialRunner(SweepPlan plan, long memory)
{
    private const int MostDatasets = 2;

    // The one that was used longest ago comes first.
    private readonly OrderedDictionary<string, Lazy<PreparedData>> datasets = [];
    private readonly bool sharesData = !plan.Trials.DistinctBy(trial => DataKey(trial.Config)).Skip(1).Any();

    /// <summary>The data, if every trial has the same and is scored alike.</summary>
    public Dataset? SharedData() => sharesData ? Prepare(plan.Trials[0].Config).Data : null;

    /// <summary>A trial's data, and its config with the horizon filled in.</summary>
    public (Dataset Data, RunConfig Config) Open(Trial trial)
    {
        var prepared = Prepare(trial.Config);
        var config = trial.Config with { Evaluation = prepared.Evaluation };
        // TorchSharp's rounding depends on its threads, which must not depend on the rank.
        if (config.Training is { Engine: TrainingEngine.Torch, Threads: null })
            config = config with { Training = config.Training with { Threads = 1 } };
        return (prepared.Data, Fitter.Resolve(config, prepared.Data));
    }

    /// <summary>Whatever goes wrong is the trial's result. Only an interruption is thrown.</summary>
    public TrialOutcome Run(Assignment assignment, CancellationToken cancellation)
    {
        var trial = plan.Trials[assignment.Trial - 1];
        try
        {
            return plan.Apply(trial.Values).Locating(() => Fit(trial, assignment.Steps, cancellation));
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            var failure = new TrialResult(trial.Label, assignment.Steps, TrialStatus.Failed);
            return new(trial.Number, failure with { Message = Workflow.Explain(e) }, Fit: null);
        }
    }

    private static string DataKey(RunConfig config) =>
        ConfigWriter.ToJson(new() { Data = config.Data, Evaluation = config.Evaluation }).ToJsonString();

    /// <summary>The automatic engine goes by the cores, so a trial takes the fused one. Its config stays auto.</summary>
    private static Fit FitAlikeOnAnyRank(RunConfig config, Dataset data, CancellationToken cancellation)
    {
        if (config.Training.Engine != TrainingEngine.Auto)
            return Fitter.Fit(config, data, new(cancellation));
        var fit = Fitter.Fit(WithEngine(config, TrainingEngine.Fused), data, new(cancellation));
        return fit with { Config = WithEngine(fit.Config, TrainingEngine.Auto) };

        static RunConfig WithEngine(RunConfig config, TrainingEngine engine) =>
            config with
            {
                Training = config.Training with { Engine = engine },
            };
    }

    private TrialOutcome Fit(Trial trial, int steps, CancellationToken cancellation)
    {
        var (data, config) = Open(trial);
        bool isFull = steps == trial.Steps;
        if (!isFull)
            config = config with
            {
                Training = config.Training with { Steps = steps },
                LeftOut = config.LeftOut.Remove("training.steps"),
            };
        var fit = FitAlikeOnAnyRank(config, data, cancellation);
        // An interrupted training returns its best step so far, which must not pass for the trial's result.
        cancellation.ThrowIfCancellationRequested();

        int sharedHistory = Prepare(trial.Config).History;
        if (sharedHistory > fit.Config.Model.History)
        {
            var sharedWindows = fit.Config.Evaluation.ToOptions() with { History = sharedHistory };
            fit = fit with { Validation = data.Validation!.Score(fit.Model, sharedWindows) };
        }
        var result = new TrialResult(trial.Label, steps, fit.Diverged ? TrialStatus.Diverged : TrialStatus.Ok)
        {
            Mse = fit.Validation!.Mse,
            Nmse = data.Training.Scales.Nmse(fit.Validation),
            RelativeL2 = fit.Validation.RelativeL2,
            Anae = fit.Validation.Anae,
            Seconds = fit.Seconds,
            Message = string.Join(' ', fit.Model.Warnings),
        };
        return new(trial.Number, result, isFull && !fit.Diverged ? PackedFit.Of(fit, config.HasAuto) : null);
    }

    private PreparedData Prepare(RunConfig config)
    {
        string key = DataKey(config);
        Lazy<PreparedData> prepared;
        lock (datasets)
        {
            prepared = datasets.GetValueOrDefault(key) ?? new(() => Load(config));
            datasets.Remove(key);
            if (datasets.Count == MostDatasets)
                datasets.RemoveAt(0);
            datasets.Add(key, prepared);
        }
        return prepared.Value;
    }

    /// <summary>
    /// Splits the data and sets the horizon for the longest history that it can take. Trials with a longer one then
    /// fail by themselves.
    /// </summary>
    private PreparedData Load(RunConfig config)
    {
        var ranks = new Ranks { Memory = sharesData ? memory : memory / MostDatasets };
        var strictest = plan.Strictest with { Data = config.Data, Evaluation = config.Evaluation };
        var histories = new Queue<int>(
            plan.Trials.Select(trial => Math.Max(0, trial.Config.Model.History)).Distinct().OrderDescending()
        );
        while (true)
        {
            int history = histories.Dequeue();
            var model = strictest.Model with { Delays = history, InputDelays = 0, Feedthrough = false };
            var attempt = strictest with { Model = model };
            var data = DatasetChoice.Open(attempt, ranks)!;
            try
            {
                KoopmanException.Require(
                    data.Validation is not null,
                    "data.split",
                    "A sweep ranks its trials on validation data, and there is none. "
                        + "Give data.validation, a share of data.split, or longer runs."
                );
                return new(data, Fitter.Resolve(attempt, data).Evaluation, history);
            }
            catch (KoopmanException) when (histories.Count > 0)
            {
                // A shorter history may do.
            }
        }
    }

    private sealed record PreparedData(Dataset Data, EvaluationConfig Evaluation, int History);
}
