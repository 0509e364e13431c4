using KoopmanNet.Training;
using KoopmanNet.Workflows.Cluster;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>Runs trials in this process, from any thread. Trials with the same data share it, and are scored on the same windows.</summary>
internal sealed class TrialRunner(SweepPlan plan, long memory)
{
    private const int MostDatasets = 2;

    private readonly OrderedDictionary<string, Lazy<Prepared>> datasets = [];
    private readonly bool sharesData = plan.Trials.DistinctBy(trial => DataKey(trial.Config)).Take(2).Count() == 1;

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
        return (prepared.Data, prepared.Data.Resolve(config));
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
            return new(
                trial.Number,
                new(trial.Label, assignment.Steps, TrialStatus.Failed) { Message = Failure.Explain(e).Message },
                null
            );
        }
    }

    private static string DataKey(RunConfig config) =>
        ConfigWriter.ToJson(new() { Data = config.Data, Evaluation = config.Evaluation }).ToJsonString();

    private TrialOutcome Fit(Trial trial, int steps, CancellationToken cancellation)
    {
        var (data, config) = Open(trial);
        var fit = data.Fit(
            steps == trial.Steps ? config : config with { Training = config.Training with { Steps = steps } },
            new(cancellation)
        );
        // An interrupted training returns its best step so far, which must not pass for the trial's result.
        cancellation.ThrowIfCancellationRequested();
        int history = Prepare(trial.Config).History;
        var scores =
            history <= config.Model.Delays
                ? fit.Validation!
                : data.Score(fit.Model, Part.Validation, config.Evaluation.ToOptions() with { History = history })!;
        var status =
            !double.IsFinite(scores.Mse) || fit.Training?.StopReason == StopReason.Diverged
                ? TrialStatus.Diverged
                : TrialStatus.Ok;
        var result = new TrialResult(trial.Label, steps, status)
        {
            Mse = scores.Mse,
            RelativeL2 = scores.RelativeL2,
            Anae = scores.Anae,
            Seconds = fit.Seconds,
            Message = string.Join(' ', fit.Model.Warnings),
        };
        return new(trial.Number, result, status == TrialStatus.Ok && steps == trial.Steps ? PackedFit.Of(fit) : null);
    }

    private Prepared Prepare(RunConfig config)
    {
        Lazy<Prepared>? prepared;
        string key = DataKey(config);
        lock (datasets)
        {
            if (!datasets.Remove(key, out prepared) && datasets.Count == MostDatasets)
                datasets.RemoveAt(0);
            datasets[key] = prepared ??= new(() => Load(config));
        }
        return prepared.Value;
    }

    /// <summary>Splits the data and sets the horizon for the most delays that it can take. Trials with more then fail by themselves.</summary>
    private Prepared Load(RunConfig config)
    {
        var strictest = plan.Strictest with { Data = config.Data, Evaluation = config.Evaluation };
        var delays = new Queue<int>(
            plan.Trials.Select(trial => Math.Max(0, trial.Config.Model.Delays)).Distinct().OrderDescending()
        );
        while (true)
        {
            strictest = strictest with { Model = strictest.Model with { Delays = delays.Dequeue() } };
            var data = DatasetChoice.Open(
                strictest,
                new Ranks { Memory = sharesData ? memory : memory / MostDatasets }
            )!;
            try
            {
                KoopmanException.Require(
                    data.Size(Part.Validation) is not null,
                    "data.split",
                    "A sweep ranks its trials on validation data, and there is none. Give data.validation, a share of data.split, or longer runs."
                );
                return new(data, data.Resolve(strictest).Evaluation, strictest.Model.Delays);
            }
            catch (KoopmanException) when (delays.Count > 0)
            {
                // Fewer delays may do.
            }
        }
    }

    private sealed record Prepared(Dataset Data, EvaluationConfig Evaluation, int History);
}
