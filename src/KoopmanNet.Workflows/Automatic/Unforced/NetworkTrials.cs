using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>Judges networks for data without inputs by short trainings.</summary>
/// <param name="trials">Measures the settings.</param>
/// <param name="motion">Of the training data.</param>
internal sealed class NetworkTrials(Trials trials, Motion motion)
{
    private const string StepsKey = "training.steps";

    // A window of one step teaches less than a long one, and costs less. So such a training takes more of them.
    private const int MoreStepsOfOneStep = 4;

    // Factors on the error of one step. A trial of the usual network ends within a few horizons, and so flatters its
    // long forecasts. But whoever names a network may want its eigenvalues too.
    private const double ChargeForForecasts = 0.25;
    private const double ChargeForNamedNetwork = 2;

    private const int ShortTraining = 300;
    private const int LongerTraining = 1_200;

    /// <summary>
    /// A network that re-encodes at every step need not be linear for longer, which is far easier where the motion is
    /// abrupt. But it cannot average noise away, and its eigenvalues mean less.
    /// </summary>
    public RunConfig UsualOrOneStep(RunConfig usual)
    {
        bool mayTakeOneStep =
            usual.Evaluation.ReencodeEvery.Steps is null
            && motion is { IsFullyMeasured: true, IsWide: false, NoiseError: 0 }
            && usual.Training is { Horizon: > 1, Steps: > 0 };
        if (!mayTakeOneStep)
            return usual;

        int steps = usual.Training.Steps * (usual.LeftOut.Contains(StepsKey) ? MoreStepsOfOneStep : 1);
        var oneStep = usual.WithTraining(StepsKey, usual.Training with { Horizon = 1, Steps = steps });
        double charge = usual.IsAuto(AutoKeys.Observables) ? ChargeForForecasts : ChargeForNamedNetwork;
        return charge * ExpectedOf(oneStep).Error < ExpectedOf(usual).Error ? oneStep : usual;
    }

    /// <summary>
    /// The error that a full training promises. Errors fall about as a power p of the steps s,
    /// <code>error(s) = error(s₀) (s / s₀)^p</code>
    /// so two short trainings give p. It flattens as training goes on, and only a part of it is counted on.
    /// </summary>
    public Trial ExpectedOf(RunConfig network)
    {
        const double CountedOn = 0.75;
        const double SteepestPower = -2;
        const string Work = "Trying a network";
        var longer = Shortened(network, LongerTraining);
        double remaining = (double)network.Training.Steps / longer.Training.Steps;
        if (!(remaining > 1))
            return new(network, trials.TryAll(Work, [longer])[0].Error);

        var tried = trials.TryAll(Work, [Shortened(network, ShortTraining), longer]);
        double early = tried[0].Error;
        double late = tried[1].Error;
        if (!(late < early) || double.IsInfinity(early))
            return new(network, Math.Min(early, late));
        double power = Math.Log(late / early) / Math.Log((double)LongerTraining / ShortTraining);
        double expected = late * Math.Pow(remaining, CountedOn * Math.Max(power, SteepestPower));
        return new(network, Math.Max(expected, Math.Min(late, motion.NoiseError)));
    }

    private static RunConfig Shortened(RunConfig network, int usualSteps)
    {
        int steps = network.Training.Horizon == 1 ? MoreStepsOfOneStep * usualSteps : usualSteps;
        var training = network.Training with { Steps = Math.Min(steps, network.Training.Steps) };
        return ReencodingChoice.WhileTraining(network with { Training = training });
    }
}
