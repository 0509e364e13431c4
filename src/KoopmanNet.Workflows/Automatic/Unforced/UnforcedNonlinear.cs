using KoopmanNet.Models;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Finds the settings of dictionaries and networks for data without inputs.</summary>
/// <param name="trials">Measures the settings.</param>
/// <param name="common">What every trial starts from. It says which keys are open.</param>
/// <param name="motion">Of the training data.</param>
/// <param name="windows">The most delays, and the horizon that is scored.</param>
internal sealed class UnforcedNonlinear(Trials trials, RunConfig common, Motion motion, UnforcedWindows windows)
{
    private const int MostDictionaryHistory = 12;
    private const int MostPolynomialState = 8;

    // A polynomial's trial takes about a second, and each of its coefficients rests on many rows.
    private const int MostObservables = 170;
    private const int RowsPerObservable = 20;

    // A polynomial on delays bears noise in its start under this ridge.
    private const double RidgeWithDelays = 1e-6;

    private const int ShortestTrainingHorizon = 10;

    // What the state leaves unexplained is chance above this share, and no history can remove it.
    private const double MostlyChance = 0.05;

    private static readonly int[] TrialSteps = [300, 1_200];

    private int? embedding;

    /// <summary>For a config that names a dictionary: its delays.</summary>
    public RunConfig DictionaryAsAsked()
    {
        if (!common.IsAuto(AutoKeys.Delays) || motion.IsFullyMeasured)
            return common;
        int[] rungs = HistorySearch.Rungs(Math.Min(windows.MostHistory, MostDictionaryHistory));
        var configs = rungs.Select(rung => common.WithModel(model => model with { Delays = rung }));
        return Trials.Simplest(trials.TryAll("Choosing the delays", configs)).Config;
    }

    /// <summary>The best degree, found by raising it until that has twice failed to help. A large state has none.</summary>
    public Trial[] Polynomial()
    {
        int delays = Embedding();
        int stateSize = (delays + 1) * motion.Scales.Means.Length;
        if (stateSize > MostPolynomialState)
            return [];
        long rows = trials.Folds.Splits[0].Train.Sum(run => (long)run.Length);
        int most = (int)Math.Min(MostObservables, rows / RowsPerObservable);
        var ridge = delays > 0 && common.Model.Ridge.Weight == 0 ? new(RidgeWithDelays) : common.Model.Ridge;
        var degrees = DefaultPolynomials.For(stateSize, givenModes: stateSize, most).Select(size => size.Degree);

        List<Trial> tried = [];
        foreach (int degree in degrees.Where(degree => degree > 1 && PolynomialLayer.Count(stateSize, degree) <= most))
        {
            var model = common.Model with
            {
                Observables = ObservableKind.Polynomial,
                Degree = degree,
                Delays = delays,
                Ridge = ridge,
            };
            tried.AddRange(trials.TryAll("Trying polynomials", [common with { Model = model }]));
            bool hasStalled = tried.Count - tried.IndexOf(Trials.Simplest(tried)) > 3;
            if (tried[^1].IsExact || hasStalled)
                break;
        }
        return tried.Count == 0 ? [] : [Trials.Simplest(tried)];
    }

    /// <summary>A network's delays, size and horizon.</summary>
    /// <param name="bestLinear">Finds the best linear model, which guides a network on data that is largely chance.</param>
    public RunConfig Network(Func<ModelConfig> bestLinear)
    {
        var model = common.Model with { Observables = ObservableKind.Neural, Delays = Embedding() };
        bool isOpen = common.IsAuto(AutoKeys.Delays) || common.IsAuto(AutoKeys.Integrators);
        if (isOpen && !motion.IsFullyMeasured && motion.UnexplainedChange(model.Delays) > MostlyChance)
        {
            var linear = bestLinear();
            model = model with { Delays = Math.Max(model.Delays, linear.Delays), Integrators = linear.Integrators };
        }
        if (common.IsAuto(AutoKeys.Latent))
            model = model with { Latent = Latent(model) };

        var training = common.Training;
        if (common.IsAuto(AutoKeys.TrainingHorizon))
            training = training with { Horizon = TrainingHorizon(model.Delays) };
        return common with { Model = model, Training = training };
    }

    /// <summary>
    /// The error that a full training promises. Errors fall about as a power of the steps, so two short trainings give
    /// that power. It flattens as training goes on, and only a part of it is counted on.
    /// </summary>
    public Trial ExpectedOf(RunConfig network)
    {
        const double CountedOn = 0.75;
        const string Work = "Trying a network";
        int full = network.Training.Steps;
        if (full <= TrialSteps[^1])
            return trials.TryAll(Work, [network])[0];

        var shortened = TrialSteps.Select(steps => network with { Training = network.Training with { Steps = steps } });
        double[] errors = [.. trials.TryAll(Work, shortened).Select(trial => trial.Error)];
        if (!(errors[1] < errors[0]) || double.IsInfinity(errors[0]))
            return new(network, errors.Min());
        double power = Math.Log(errors[1] / errors[0]) / Math.Log((double)TrialSteps[1] / TrialSteps[0]);
        double expected = errors[1] * Math.Pow((double)full / TrialSteps[1], CountedOn * Math.Max(power, -2));
        return new(network, Math.Max(expected, Math.Min(errors[1], motion.NoiseError)));
    }

    /// <summary>The fewest delays with which a state tells what comes next about as well as with any.</summary>
    private int Embedding()
    {
        if (!common.IsAuto(AutoKeys.Delays))
            return common.Model.Delays;
        return embedding ??= motion.IsFullyMeasured ? 0 : FewestDelays();
    }

    private int FewestDelays()
    {
        const double AboutAsWell = 2;
        const double Enough = 1e-3;
        int[] rungs = HistorySearch.Rungs(Math.Min(windows.MostHistory, Math.Max(3, motion.Pace)));
        double[] shares = [.. rungs.Select(motion.UnexplainedChange)];
        return rungs[Array.FindIndex(shares, share => share <= Math.Max(Enough, AboutAsWell * shares.Min()))];
    }

    /// <summary>Room for a few nonlinear functions of each state, and for the leading modes of a field.</summary>
    private int Latent(ModelConfig model)
    {
        if (motion.IsWide)
            return 32;
        int channels = motion.Scales.Means.Length;
        return channels <= 2 && model.Delays == 0 ? 8 : Math.Max(16, 2 * channels);
    }

    /// <summary>Re-encoding carries a measured state on, so half a time scale serves. Delays need a whole one.</summary>
    private int TrainingHorizon(int delays)
    {
        bool isHalf = delays == 0 && motion.TimeScale.Kind != TimeScaleKind.BeyondRuns;
        int wanted = isHalf ? motion.Pace / 2 : motion.Pace;
        int room = trials.Folds.Splits.Min(fold => Evaluator.MostSteps(fold.Train, delays));
        return Math.Max(1, Math.Min(Math.Max(wanted, ShortestTrainingHorizon), Math.Min(windows.Horizon, room)));
    }
}
