using KoopmanNet.Analysis;
using KoopmanNet.Numerics;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Fits settings on the folds, and measures their error.</summary>
internal sealed class Trials(Folds folds, Trajectories train, Reporter reporter, CancellationToken cancellation)
{
    // Simpler settings are about as good if their squared error is within this factor.
    private const double Margin = 1.1;

    // A fragile model is chosen only with half the error of the others, since the plant may then be fragile itself.
    private const double FragileCharge = 4;

    private readonly ChannelScales scales = ChannelScales.Of(train);
    private readonly Dictionary<string, Trial> known = [];

    /// <summary>
    /// The error of a model on the fold that it was fitted to. The default is that of whole simulations.
    /// </summary>
    public Func<KoopmanModel, DataSplit, RunConfig, double>? Measure { get; init; }

    public Folds Folds => folds;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The first of some trials, which come simplest first, that is about as good as any.</summary>
    public static Trial Simplest(IReadOnlyList<Trial> trials)
    {
        double least = trials.Min(Charged);
        return trials.First(trial => Charged(trial) <= (Margin * least) + Trial.Negligible);

        static double Charged(Trial trial) => trial.IsFragile ? FragileCharge * trial.Error : trial.Error;
    }

    public void Report(string work, double shareDone) => reporter.Work(work, shareDone);

    /// <summary>Tries settings in turn, and tells of the progress under a name such as "Choosing the delays".</summary>
    public Trial[] TryAll(string work, IEnumerable<RunConfig> configs)
    {
        RunConfig[] all = [.. configs];
        var trials = new Trial[all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            Report(work, (double)i / all.Length);
            trials[i] = Try(all[i]);
        }
        return trials;
    }

    /// <summary>
    /// Folds are joined by the geometric mean, so that one which holds an extreme of the data, and is beyond any
    /// model, does not decide alone.
    /// </summary>
    public Trial Try(RunConfig config)
    {
        string key = ConfigWriter.ToJson(config with { Data = new() }).ToJsonString();
        if (known.TryGetValue(key, out var trial))
            return trial;

        var onFolds = new Trial[folds.Splits.Count];
        Cores.For(onFolds.Length, fold => onFolds[fold] = TryOn(folds.Splits[fold], config));
        cancellation.ThrowIfCancellationRequested();
        double logMean = onFolds.Average(one => Math.Log(Math.Max(one.Error, double.Epsilon)));
        trial = new(config, Math.Exp(logMean)) { IsFragile = onFolds.Any(one => one.IsFragile) };
        known.Add(key, trial);
        return trial;
    }

    private Trial TryOn(DataSplit fold, RunConfig config)
    {
        // A fold that is to judge small data must not also choose the training step.
        var fitted = folds.IsCrossValidation ? new DataSplit(fold.Train) : fold;
        try
        {
            var model = folds.IsCrossValidation ? Cores.Using(1, Fit) : Fit();
            if (Measure is not null)
                return new(config, Measure(model, fold, config));
            double error = new SimulationError(fold, config.Evaluation.ToOptions(), scales).Nmse(model);
            bool mayBeFragile =
                config is { Model.InputEffect: InputEffect.Bilinear, Evaluation.Mode: EvaluationMode.Simulation };
            return new(config, error) { IsFragile = mayBeFragile && StrongerInputs.RunAwayWith(model, fold.Train) };
        }
        catch (Exception e) when (e is KoopmanException or ArithmeticException)
        {
            return new(config, double.PositiveInfinity);
        }

        KoopmanModel Fit() => Fitter.FitModel(config, Dataset.Of(fitted), new(cancellation)).Model;
    }
}
