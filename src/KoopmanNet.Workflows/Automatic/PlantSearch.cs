using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Chooses the open keys of a model of a plant. A linear model comes first: it is quick to fit, and tells the history
/// that is needed, the time scales, and whether the plant is unstable or integrates. Richer forms must then beat it.
/// </summary>
internal sealed class PlantSearch
{
    // A network's encoder undoes the nonlinearity as well as the noise, and gains from more rows than a linear one.
    private const int NetworkHistoryFactor = 3;

    // Where a linear model is poor, no history helps it, yet a network needs some to see what is not measured.
    private const int LeastNetworkHistory = 4;

    private const int ShortestHorizon = 80;

    // Dictionaries grow quickly with the history.
    private const int MostDictionaryHistory = 12;

    private readonly RunConfig asked;
    private readonly Trajectories train;
    private readonly int mostHistory;
    private readonly Trials trials;
    private readonly SubspaceOrder orders;
    private readonly PlantReasons reasons;

    // What every trial starts from. All are scored on the same rows, after the longest history.
    private RunConfig common;

    public PlantSearch(RunConfig asked, DataSplit data, Reporter reporter, CancellationToken cancellation)
    {
        this.asked = asked;
        train = data.Train;
        mostHistory = HistoryBound.Of(asked, data);
        int scoredFrom = Math.Max(mostHistory, asked.Model.History);
        var folds = Folds.Of(data, scoredFrom + 1);
        trials = new(folds, train, reporter, cancellation);
        orders = new(folds.IsCrossValidation ? train : folds.Splits[0].Train, cancellation);
        reasons = new(asked, folds);
        common = asked with
        {
            Model = asked.Model with { Bags = 0 },
            Evaluation = asked.Evaluation with { History = scoredFrom },
        };
    }

    private bool MayChooseObservables => asked.IsAuto(AutoKeys.Observables);

    public Choice Run()
    {
        ScoreUnstablePlantOnWindows();
        var chosen = asked.Model.Observables switch
        {
            ObservableKind.Subspace => Linear().Trial,
            ObservableKind.Neural => SimplestOrNetwork(),
            _ => Dictionary(common, MostDictionaryHistory),
        };
        reasons.Conclude(chosen);
        var config = chosen.Config with
        {
            Model = chosen.Config.Model with { Bags = asked.Model.Bags },
            Evaluation = common.Evaluation with { History = asked.Evaluation.History },
        };
        return new(config, reasons.Lines);
    }

    /// <summary>Even the true model of a plant that is unstable in open loop fails to simulate it.</summary>
    private void ScoreUnstablePlantOnWindows()
    {
        const int ProbeHistory = 5;
        const double ToleratedGrowth = 10;
        if (common.Evaluation.Mode != EvaluationMode.Simulation || asked.Model.Stable)
            return;
        int history = Math.Min(ProbeHistory, mostHistory);
        var probe = CompleteLinear(HistorySearch.WithHistory(AsSubspace(), asked, history, history));
        if (Response(probe) is not { Growth: > 1 + 1e-9 and var growth })
            return;

        double steps = Math.Log(ToleratedGrowth) / Math.Log(growth);
        int longest = trials.Folds.Splits.Min(fold => (fold.Validation ?? fold.Train).Grid.Runs.Max(run => run.X.Rows));
        int room = longest - common.Evaluation.History - 1;
        if (steps > train.Grid.Runs.Max(run => run.X.Rows) / 2.0)
            return;
        int horizon = (int)Math.Clamp(steps, 1, Math.Clamp(room, 1, Evaluator.UsualHorizon));
        common = common with
        {
            Evaluation = common.Evaluation with { Mode = EvaluationMode.Trajectories, Horizon = horizon },
        };
        reasons.Unstable(growth, horizon);
    }

    private Trial SimplestOrNetwork()
    {
        var (linear, response) = Linear();
        List<Trial> candidates = MayChooseObservables ? [linear] : [];
        if (MayChooseObservables && asked.IsAuto(AutoKeys.InputEffect) && !linear.IsExact)
            candidates.Add(Bilinear());
        if (!candidates.Any(candidate => candidate.IsExact))
            candidates.Add(Network(linear, response));
        reasons.Compared(candidates);
        return Trials.Simplest(candidates);
    }

    private (Trial Trial, LinearResponse? Response) Linear()
    {
        var linear = new HistorySearch(trials, asked, mostHistory, CompleteLinear).Run(AsSubspace());
        var response = Response(linear.Config);
        reasons.Linear(linear, response);
        if (IntegratorsToTry(response) is { } names)
        {
            var integrating = CompleteLinear(linear.Config.WithModel(model => model with { Integrators = names }));
            linear = Trials.Simplest([trials.Try(integrating), linear]);
        }
        return (linear, response);
    }

    /// <summary>
    /// Affine DMD with a bilinear input effect, which is exact for a bilinear plant whose state is measured.
    /// </summary>
    private Trial Bilinear()
    {
        var bilinear = common.WithModel(model =>
            model with
            {
                Observables = ObservableKind.Polynomial,
                Degree = 1,
                InputEffect = InputEffect.Bilinear,
            }
        );
        return new HistorySearch(trials, asked, Math.Min(mostHistory, 3), config => config).Run(bilinear);
    }

    private Trial Dictionary(RunConfig start, int mostRung)
    {
        int most = start.Model.Observables == ObservableKind.Linear ? mostHistory : Math.Min(mostHistory, mostRung);
        var search = new HistorySearch(trials, asked, most, config => config);
        if (!asked.IsAuto(AutoKeys.InputEffect))
            return search.Run(start);
        InputEffect[] effects = [InputEffect.Linear, InputEffect.Bilinear];
        Trial[] results =
        [
            .. effects.Select(effect => search.Run(start.WithModel(model => model with { InputEffect = effect }))),
        ];
        reasons.Effects(results);
        return Trials.Simplest(results);
    }

    private Trial Network(Trial linear, LinearResponse? response)
    {
        var found = linear.Config.Model;
        int wanted = Math.Max(LeastNetworkHistory, NetworkHistoryFactor * found.History);
        int history = linear.IsExact ? found.History : Math.Min(mostHistory, wanted);
        var start = HistorySearch
            .WithHistory(common, asked, history, history)
            .WithModel(model =>
                model with
                {
                    Feedthrough = found.Feedthrough,
                    Integrators = model.Integrators ?? IntegratorsToTry(response),
                }
            );
        if (asked.IsAuto(AutoKeys.TrainingHorizon))
        {
            int horizon = Horizon(response, start.Model.History);
            start = start with { Training = start.Training with { Horizon = horizon } };
        }

        var search = new NetworkSearch(trials, asked, start, found.Latent, train);
        var network = search.Run();
        reasons.Network(search);
        return network;
    }

    /// <summary>
    /// The plant's memory, or twice that on scarce data, where short windows could be learned by heart. The data must
    /// hold many windows.
    /// </summary>
    private int Horizon(LinearResponse? response, int history)
    {
        if (common.Evaluation is { Mode: EvaluationMode.Trajectories, Horizon: { } scored })
            return scored;
        long rows = train.Sum(run => (long)run.Length);
        int memory = response?.Memory ?? 0;
        int memories = PlantTraining.IsScarce(rows, memory) ? 2 : 1;
        int wanted = Math.Clamp(memories * memory, ShortestHorizon, LinearResponse.Steps);
        int room = trials.Folds.Splits.Min(fold => Evaluator.MostSteps(fold.Train, history));
        return (int)Math.Max(1, Math.Min(Math.Min(wanted, room), rows / 8));
    }

    private string[]? IntegratorsToTry(LinearResponse? response)
    {
        if (!asked.IsAuto(AutoKeys.Integrators) || asked.Model.Stable)
            return null;
        return response?.OutputsThatKeepTheirLevel(train) is [_, ..] names ? names : null;
    }

    private RunConfig AsSubspace() =>
        common.WithModel(model =>
            model with
            {
                Observables = ObservableKind.Subspace,
                InputEffect = InputEffect.Linear,
            }
        );

    /// <summary>
    /// A latent size that the user gave holds for a subspace model, but not for the one that guides a network.
    /// </summary>
    private RunConfig CompleteLinear(RunConfig config)
    {
        bool isGiven = !asked.IsAuto(AutoKeys.Latent) && asked.Model.Observables == ObservableKind.Subspace;
        return isGiven ? config : orders.Complete(config);
    }

    /// <summary>Null where no subspace fit can be made, as for a field.</summary>
    private LinearResponse? Response(RunConfig linear)
    {
        try
        {
            var data = trials.Folds.IsCrossValidation ? train : trials.Folds.Splits[0].Train;
            return new(Subspace.Fit(data, linear.Model.ToSubspace(), trials.Cancellation), data);
        }
        catch (Exception e) when (e is KoopmanException or ArithmeticException)
        {
            return null;
        }
    }
}
