using KoopmanNet.Analysis;
using KoopmanNet.Numerics;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Some settings, and their normalised mean squared error. It is infinite if they cannot be fitted.</summary>
internal sealed record Trial(RunConfig Config, double Error)
{
    /// <summary>An error this small is rounding, in the data or in the fit.</summary>
    public const double Negligible = 1e-12;

    public bool IsExact => Error < Negligible;

    /// <summary>The root of the error, as a share of the outputs' deviation.</summary>
    public string Percent =>
        Error switch
        {
            > 1e4 => "diverges",
            < Negligible => "exact",
            >= 1 => $"{100 * Math.Sqrt(Error):F0}%",
            _ => $"{100 * Math.Sqrt(Error):G2}%",
        };
}

/// <summary>Fits settings on the folds, and measures their error.</summary>
internal sealed class Trials(Folds folds, Trajectories train, Reporter reporter, CancellationToken cancellation)
{
    // Simpler settings are about as good if their squared error is within this factor.
    private const double Margin = 1.1;

    private readonly ChannelScales scales = ChannelScales.Of(train);
    private readonly Dictionary<string, Trial> known = [];

    /// <summary>The error of a model on the fold that it was fitted to. The default is that of whole simulations.</summary>
    public Func<KoopmanModel, DataSplit, RunConfig, double>? Measure { get; init; }

    public Folds Folds => folds;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The first of some trials, which come simplest first, that is about as good as any.</summary>
    public static Trial Simplest(IReadOnlyList<Trial> trials)
    {
        double least = trials.Min(trial => trial.Error);
        return trials.First(trial => trial.Error <= (Margin * least) + Trial.Negligible);
    }

    /// <summary>Tries settings in turn, and tells of the progress under a name such as "Choosing the delays".</summary>
    public Trial[] TryAll(string work, IEnumerable<RunConfig> configs)
    {
        RunConfig[] all = [.. configs];
        var trials = new Trial[all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            reporter.Work(work, (double)i / all.Length);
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

        double[] errors = new double[folds.Splits.Count];
        Cores.For(errors.Length, fold => errors[fold] = ErrorOn(folds.Splits[fold], config));
        cancellation.ThrowIfCancellationRequested();
        double logMean = errors.Average(error => Math.Log(Math.Max(error, double.Epsilon)));
        trial = new(config, Math.Exp(logMean));
        known.Add(key, trial);
        return trial;
    }

    private double ErrorOn(DataSplit fold, RunConfig config)
    {
        // A fold that is to judge small data must not also choose the training step.
        var fitted = folds.IsCrossValidation ? new DataSplit(fold.Train) : fold;
        try
        {
            var model = folds.IsCrossValidation ? Cores.Using(1, Fit) : Fit();
            if (Measure is not null)
                return Measure(model, fold, config);
            return new SimulationError(fold, config.Evaluation.ToOptions(), scales).Nmse(model);
        }
        catch (Exception e) when (e is KoopmanException or ArithmeticException)
        {
            return double.PositiveInfinity;
        }

        KoopmanModel Fit() => Fitter.FitModel(config, Dataset.Of(fitted), new(cancellation)).Model;
    }
}
