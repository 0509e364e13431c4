using KoopmanNet.Analysis;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Chooses a plant's period of re-encoding by its own score, the simulation of whole runs. A plant's encoder is made
/// for measured rows and may fail on the model's own, so a period counts only if the runs hold it several times.
/// </summary>
internal static class SimulatedReencoding
{
    private const int FewestStretches = 3;

    // Never re-encoding wins unless its squared error is larger by this factor.
    private const double Margin = 1.2;

    /// <param name="model">The plant's model.</param>
    /// <param name="data">The training data, and any validation data.</param>
    /// <param name="options">Those of the simulation, with no period of their own.</param>
    /// <param name="scales">Those of the training data.</param>
    public static ReencodingChoice Choose(
        KoopmanModel model,
        DataSplit data,
        EvaluationOptions options,
        ChannelScales scales
    )
    {
        int steps = Evaluator.MostSteps(data.Train, options.HistoryOf(model.Parts.Layout));
        int[] periods = [0, .. ReencodingSearch.Periods.Where(period => FewestStretches * period <= steps).Reverse()];
        var simulation = new SimulationError(data, options, scales);
        var trials = new ReencodingTrial[periods.Length];
        Cores.For(periods.Length, i => trials[i] = new(periods[i], simulation.Nmse(model.WithReencoding(periods[i]))));

        var never = trials[0];
        var best = trials.MinBy(trial => trial.Error)!;
        if (never.Error <= (Margin * best.Error) + Trial.Negligible)
            return new(0, "Simulations never re-encode: that gains nothing.");
        string reason = $"their error is {best.Percent} of the outputs' deviation, against {never.Percent} without";
        return new(best.Period, $"Simulations re-encode every {best.Every}: {reason}.");
    }
}
