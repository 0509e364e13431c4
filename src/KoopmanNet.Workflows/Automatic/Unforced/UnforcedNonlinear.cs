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

    private static readonly int[] QuadraticModes = [6, 10, 16, 22];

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

    /// <summary>
    /// The best polynomial, found by raising its size until that has three times failed to help. There may be none.
    /// </summary>
    public Trial? Polynomial()
    {
        const int Patience = 3;
        List<Trial> tried = [];
        foreach (var model in Polynomials())
        {
            tried.AddRange(trials.TryAll("Trying polynomials", [common with { Model = model }]));
            bool hasStalled = tried.Count - tried.IndexOf(Trials.Simplest(tried)) > Patience;
            if (tried[^1].IsExact || hasStalled)
                break;
        }
        return tried.Count == 0 ? null : Trials.Simplest(tried);
    }

    /// <summary>A network's delays, size and horizon.</summary>
    /// <param name="bestLinear">
    /// Finds the best linear model, which guides a network on data that is largely chance.
    /// </param>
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

        var network = common with { Model = model };
        if (!common.IsAuto(AutoKeys.TrainingHorizon))
            return network;
        var usual = network with { Training = network.Training with { Horizon = TrainingHorizon(model.Delays) } };
        return new NetworkTrials(trials, motion).UsualOrOneStep(usual);
    }

    /// <summary>
    /// Rising degrees of a small state. A large measured state gets degree 2, which is that of fluids and of mass
    /// action, on more and more of its POD modes.
    /// </summary>
    private IEnumerable<ModelConfig> Polynomials()
    {
        int delays = Embedding();
        int stateSize = (delays + 1) * motion.Scales.Means.Length;
        long supported = trials.Folds.Splits[0].Train.Sum(run => (long)run.Length) / RowsPerObservable;
        var ridge = delays > 0 && common.Model.Ridge.Weight == 0 ? new(RidgeWithDelays) : common.Model.Ridge;
        var start = common.Model with { Observables = ObservableKind.Polynomial, Delays = delays, Ridge = ridge };
        if (stateSize <= MostPolynomialState)
        {
            int most = (int)Math.Min(MostObservables, supported);
            return DefaultPolynomials
                .For(stateSize, givenModes: stateSize, most)
                .Where(size => size.Degree > 1)
                .Select(size => start with { Degree = size.Degree });
        }
        if (delays > 0)
            return [];
        return QuadraticModes
            .Select(modes => Math.Min(modes, stateSize))
            .Distinct()
            .Where(modes => PolynomialLayer.Count(modes, 2) <= supported)
            .Select(modes => start with { Degree = 2, PodModes = modes });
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

    /// <summary>
    /// Re-encoding carries a measured state on, so half a time scale serves. Delays need a whole one.
    /// </summary>
    private int TrainingHorizon(int delays)
    {
        bool isHalf = delays == 0 && motion.TimeScale.Kind != TimeScaleKind.BeyondRuns;
        int wanted = isHalf ? motion.Pace / 2 : motion.Pace;
        int room = trials.Folds.Splits.Min(fold => Evaluator.MostSteps(fold.Train, delays));
        return Math.Max(1, Math.Min(Math.Max(wanted, ShortestTrainingHorizon), Math.Min(windows.Horizon, room)));
    }
}
