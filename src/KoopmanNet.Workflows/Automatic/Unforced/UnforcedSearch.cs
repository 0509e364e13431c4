using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Chooses the open keys of a model without inputs. The kinds of model are tried from the simplest on, and the search
/// ends at the first that is exact, or as good as the sensors' noise allows.
/// </summary>
internal sealed class UnforcedSearch
{
    // With fewer rows a network has too little to learn from.
    private const int FewestNeuralRows = 500;

    // Trials forecast this many of the data's cycles, up to this many steps.
    private const int CyclesTried = 4;
    private const int LongestTrial = 1_000;

    // A forecast from one noisy row, scored against another, has twice the noise's error. Little more is the best.
    private const double NearNoise = 2.5;

    // Networks train in float32, and do not get below this error.
    private const double BeyondNetworks = 1e-9;

    // A network's error is only a promise, so it must beat a model that is accurate already by this factor.
    private const double Accurate = 1e-5;
    private const double PromisedGain = 10;

    private readonly RunConfig asked;
    private readonly Trajectories train;
    private readonly Motion motion;
    private readonly Room room;
    private readonly Trials trials;
    private readonly UnforcedLinear linear;
    private readonly UnforcedNonlinear nonlinear;
    private readonly List<string> reasons = [];

    /// <param name="asked">The user's config.</param>
    /// <param name="data">The training and validation data, which <see cref="Motion"/> suits.</param>
    /// <param name="room">What the held-out runs have room for.</param>
    /// <param name="reporter">Is told of the progress.</param>
    /// <param name="cancellation">Stops the search.</param>
    public UnforcedSearch(RunConfig asked, DataSplit data, Room room, Reporter reporter, CancellationToken cancellation)
    {
        this.asked = asked;
        this.room = room;
        train = data.Train;
        motion = Motion.Of(train, asked.Model);
        var windows = UnforcedWindows.Of(asked, motion, room);

        // All trials are scored on the same rows, after the longest history.
        int scoredFrom = Math.Max(windows.MostHistory, asked.Model.History);
        // Far beyond the data's memory, a model that rests at the mean would beat one that moves as the system does.
        int timeScales = motion.TimeScale.Kind == TimeScaleKind.Memory ? 1 : CyclesTried;
        int steps = Math.Min(timeScales * motion.Pace, LongestTrial);
        var error = new LongForecastError(motion, Math.Max(steps, windows.Horizon));
        var heldOutRuns = asked.Evaluation.Mode == EvaluationMode.States ? new DataSplit(train) : data;
        trials = new(Folds.Of(heldOutRuns, scoredFrom + 1), train, reporter, cancellation) { Measure = error.Of };
        var common = asked with
        {
            Model = asked.Model with { Bags = 0 },
            Evaluation = asked.Evaluation with
            {
                Mode = EvaluationMode.Trajectories,
                Horizon = Math.Min(windows.Horizon, trials.Folds.MostSteps(scoredFrom)),
                History = scoredFrom,
            },
        };
        linear = new(trials, common, motion, windows.MostHistory);
        nonlinear = new(trials, common, motion, windows);
    }

    public Choice Run()
    {
        var chosen = Chosen();
        ExplainDelays(chosen.Model);
        if (chosen.IsAuto(AutoKeys.TrainingHorizon))
            reasons.Add($"The network trains on windows of {Wording.Count(chosen.Training.Horizon!.Value, "step")}.");
        var config = chosen with
        {
            Model = chosen.Model with { Bags = asked.Model.Bags },
            Evaluation = asked.Evaluation,
        };
        if (asked.Evaluation.Mode != EvaluationMode.Trajectories)
            return new(config, reasons);

        // The rows that the delays did not take go to the horizon.
        int horizon = UnforcedWindows
            .Of(config with { Auto = asked.Auto.Remove(AutoKeys.Delays) }, motion, room)
            .Horizon;
        if (asked.IsAuto(AutoKeys.EvaluationHorizon))
            ExplainHorizon(horizon);
        return new(config with { Evaluation = asked.Evaluation with { Horizon = horizon } }, reasons);
    }

    private RunConfig Chosen()
    {
        if (asked.IsAuto(AutoKeys.Observables))
            return SimplestKind();
        return asked.Model.Observables switch
        {
            ObservableKind.Linear => linear.AsAsked(),
            ObservableKind.Subspace => linear.Subspace(),
            ObservableKind.Neural => Network(),
            _ => nonlinear.DictionaryAsAsked(),
        };
    }

    private RunConfig Network() => nonlinear.Network(() => linear.Best().Config.Model);

    private RunConfig SimplestKind()
    {
        List<Trial> candidates = [linear.Best()];
        // A polynomial of a level that drifts is soon outside all that it was fitted on.
        bool mayGain = !candidates.Any(IsGoodEnough) || linear.NeedsDelaysOfMeasuredState(candidates[0]);
        if (mayGain && candidates[0].Config.Model.Integrators is null && nonlinear.Polynomial() is { } polynomial)
            candidates.Add(polynomial);
        // Delays do not stand in for a dictionary that is as good without them.
        if (linear.NeedsDelaysOfMeasuredState(candidates[0]))
            candidates.Reverse();

        var best = Trials.Simplest(candidates);
        bool hasRows = train.Sum(run => (long)run.Length) >= FewestNeuralRows;
        if (hasRows && !candidates.Any(trial => IsGoodEnough(trial) || trial.Error < BeyondNetworks))
        {
            var network = new NetworkTrials(trials, motion).ExpectedOf(Network());
            candidates.Add(network);
            bool isCloseEnough = best.Error < Accurate && best.Error < PromisedGain * network.Error;
            best = isCloseEnough ? best : Trials.Simplest([best, network]);
        }

        string errors = string.Join("; ", candidates.Select(trial => $"{Name(trial.Config.Model)}, {trial.Percent}"));
        reasons.Add(
            $"Observables: {Name(best.Config.Model)}, the simplest that forecasts about as well as any. "
                + $"The errors in {trials.Folds.Description}, as shares of the deviation: {errors}."
        );
        if (candidates[^1].Config.Model.IsTrained)
            reasons.Add("The network's error is what two short trainings promise for a full one.");
        if (best.Config.Model.Solver != asked.Model.Solver)
        {
            reasons.Add(
                $"Solver: {ValueFormat.Word(best.Config.Model.Solver)}, since least squares takes the sensors' noise "
                    + "for damping."
            );
        }
        return best.Config;
    }

    private bool IsGoodEnough(Trial trial) => trial.IsExact || trial.Error < NearNoise * motion.NoiseError;

    private static string Name(ModelConfig model) =>
        model switch
        {
            { Observables: ObservableKind.Polynomial, Degree: 1 } => "linear with a constant",
            { Observables: ObservableKind.Polynomial, PodModes: { } modes } =>
                $"polynomial of degree {model.Degree} on {modes} POD modes",
            { Observables: ObservableKind.Polynomial } => $"polynomial of degree {model.Degree}",
            _ => ValueFormat.Word(model.Observables),
        };

    private void ExplainDelays(ModelConfig chosen)
    {
        if (asked.IsAuto(AutoKeys.Delays))
        {
            string why = (chosen.Delays, motion.IsFullyMeasured) switch
            {
                (0, true) => "a row alone tells what comes next",
                (0, false) => "earlier rows do not help",
                (_, true) => "they make the model exact",
                _ => "a row alone does not tell what comes next",
            };
            reasons.Add($"Delays: {chosen.Delays}, since {why}.");
        }
        if (asked.IsAuto(AutoKeys.Integrators) && chosen.Integrators is [_, ..])
        {
            reasons.Add(
                "Integrators: the data's level drifts, so forecasts go on from the level of their start, "
                    + "and not back to that of the training data."
            );
        }
    }

    private void ExplainHorizon(int horizon)
    {
        var (steps, kind) = motion.TimeScale;
        string found = kind switch
        {
            TimeScaleKind.Cycle => $"The data comes back round after about {Wording.Count(steps, "step")}",
            _ when motion.Drifts => "The data drifts, and has no cycle",
            TimeScaleKind.Memory => $"The data forgets its past within about {Wording.Count(steps, "step")}",
            _ => "The data moves slowly beside the length of its runs",
        };
        string cut = horizon < motion.Pace ? ", and the held-out runs allow no more" : "";
        reasons.Add($"Horizon: {Wording.Count(horizon, "step")}. {found}{cut}.");
    }
}
