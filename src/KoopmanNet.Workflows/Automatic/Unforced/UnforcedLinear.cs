using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Finds the best linear model of data without inputs: its delays, its solver, and whether its levels drift.
/// </summary>
/// <param name="trials">Measures the settings.</param>
/// <param name="common">What every trial starts from. It says which keys are open.</param>
/// <param name="motion">Of the training data.</param>
/// <param name="mostHistory">The most delays.</param>
internal sealed class UnforcedLinear(Trials trials, RunConfig common, Motion motion, int mostHistory)
{
    private const string Work = "Trying linear models";

    // An exact model is looked for up to this many delays. With more, any smooth record looks exact.
    private const int MostExactHistory = 20;

    // A longer history is tried only as far as two of the data's time scales.
    private const int UsualMostHistory = 50;

    // The ridge acts as noise of this share of the deviation would, and so keeps delays from magnifying such noise.
    private const double StartNoise = 1e-3;

    // The optimized solver fits a start to each run.
    private const int MostOptimizedRuns = 20;

    private const double FavourOfDrift = 2;

    private Trial? best;

    private int[] Histories =>
        common.IsAuto(AutoKeys.Delays)
            ? HistorySearch.Rungs(Math.Min(mostHistory, Math.Max(UsualMostHistory, 2 * motion.Pace)))
            : [common.Model.Delays];

    private RunConfig Plain => common.WithModel(model => model with { Observables = ObservableKind.Linear });

    /// <summary>For a config that names linear observables: the delays, under its own solver and ridge.</summary>
    public RunConfig AsAsked()
    {
        if (Histories.Length == 1)
            return common;
        var all = trials.TryAll(Work, Histories.Select(history => WithDelays(common, history)));
        var simplest = Trials.Simplest(all);
        return motion.IsFullyMeasured && !simplest.IsExact ? all[0].Config : simplest.Config;
    }

    /// <summary>For a config that names a subspace fit.</summary>
    public RunConfig Subspace() => UnlessDrifting(SubspaceWith(common.Model.Integrators)).Config;

    /// <summary>For a config that leaves the kind of model open.</summary>
    public Trial Best() => best ??= Search();

    /// <summary>Whether a trial takes delays, though the state is measured.</summary>
    public bool NeedsDelaysOfMeasuredState(Trial trial) =>
        common.IsAuto(AutoKeys.Delays) && motion.IsFullyMeasured && trial.Config.Model.Delays > 0;

    private static RunConfig WithDelays(RunConfig config, int delays) =>
        config.WithModel(model => model with { Delays = delays });

    private Trial Search()
    {
        var fewestDelays = Trials.Simplest(trials.TryAll(Work, Solvers(WithDelays(Plain, Histories[0]))));
        if (fewestDelays.IsExact)
            return fewestDelays;
        foreach (int history in Histories.Skip(1).Where(history => history <= MostExactHistory))
        {
            if (trials.Try(WithDelays(Plain, history)) is { IsExact: true } exact)
                return exact;
        }
        if (motion.IsFullyMeasured)
            return fewestDelays;

        var delayed = trials.TryAll(Work, Histories.Skip(1).Select(history => Robust(WithDelays(Plain, history))));
        return UnlessDrifting(Trials.Simplest([fewestDelays, .. delayed]));
    }

    /// <summary>
    /// A level that has drifted will drift further than any held-out data shows, so that model is favoured.
    /// </summary>
    private Trial UnlessDrifting(Trial stationary) =>
        Drifting() is { } drifting && drifting.Error < FavourOfDrift * stationary.Error ? drifting : stationary;

    /// <summary>Without and with a constant, and for noisy data also by a solver that allows for the noise.</summary>
    private RunConfig[] Solvers(RunConfig plain)
    {
        RunConfig[] forms =
        [
            plain,
            plain.WithModel(model => model with { Observables = ObservableKind.Polynomial, Degree = 1 }),
        ];
        bool isOpen = common.Model is { Solver: DmdSolver.LeastSquares, Ridge.Weight: 0, Delays: 0 };
        if (!isOpen || motion.NoiseError == 0 || motion.IsWide)
            return forms;
        var solver = motion.Runs.Length <= MostOptimizedRuns ? DmdSolver.Optimized : DmdSolver.TotalLeastSquares;
        return [.. forms, .. forms.Select(form => form.WithModel(model => model with { Solver = solver }))];
    }

    /// <summary>A ridge is a share of the mean square, which an offset makes larger than the variance.</summary>
    private RunConfig Robust(RunConfig config)
    {
        if (config.Model is not { Ridge.Weight: 0, Solver: DmdSolver.LeastSquares })
            return config;
        var scales = motion.Scales;
        double varianceShare = scales.Quantities.Min(each =>
            1 / (1 + Math.Pow(scales.Means[each.First] / each.Deviation, 2))
        );
        double ridge = Math.Pow(10, Math.Round(Math.Log10(StartNoise * StartNoise * varianceShare)));
        return config.WithModel(model => model with { Ridge = new(ridge) });
    }

    /// <summary>Where one channel drifts, the others are not trusted to keep their level.</summary>
    private Trial? Drifting()
    {
        if (!common.IsAuto(AutoKeys.Integrators) || common.Model.Stable || !motion.Drifts)
            return null;
        var states = trials.Folds.Splits[0].Train.Columns.States;
        var angles = common.Model.Angles?.Select(angle => angle.Name) ?? [];
        string[] names = [.. states.Except(angles)];
        return names.Length == 0 ? null : SubspaceWith(names);
    }

    /// <summary>Subspace fits are slow, so a few histories are tried: a short one, one time scale and two.</summary>
    private Trial SubspaceWith(IReadOnlyList<string>? integrators)
    {
        const int Short = 3;
        int scale = Math.Min(motion.Pace, UsualMostHistory / 2);
        int[] wanted = common.IsAuto(AutoKeys.Delays) ? [Short, scale, 2 * scale] : [];
        var histories = wanted.Select(history => Math.Min(history, mostHistory)).DefaultIfEmpty(common.Model.Delays);
        var orders = new SubspaceOrder(trials.Folds.Splits[0].Train, trials.Cancellation);
        var start = common.WithModel(model =>
            model with
            {
                Observables = ObservableKind.Subspace,
                Integrators = integrators,
            }
        );
        bool isOrderGiven = common.Model.Observables == ObservableKind.Subspace && !common.IsAuto(AutoKeys.Latent);
        var configs = histories.Distinct().Order().Select(history => WithDelays(start, history));
        return Trials.Simplest(trials.TryAll(Work, isOrderGiven ? configs : configs.Select(orders.Complete)));
    }
}
