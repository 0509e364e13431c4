using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Chooses what a model that is fitted at once reads: its delays, input delays and feedthrough. It climbs a ladder of
/// histories, takes the shortest that is about as good as any, and then drops what that one does not need.
/// </summary>
/// <param name="trials">Measures the settings.</param>
/// <param name="asked">The user's config, which says which keys are open.</param>
/// <param name="mostHistory">The longest history that the data and the warm-up allow.</param>
/// <param name="complete">Fills in what follows from a history, such as a subspace fit's order.</param>
internal sealed class HistorySearch(
    Trials trials,
    RunConfig asked,
    int mostHistory,
    Func<RunConfig, RunConfig> complete
)
{
    private const string Work = "Choosing the delays";

    // Longer histories are slow to fit. They are tried only while the model is still poor, as under a long dead time.
    private const int UsualMostHistory = 50;
    private const double PoorError = 0.25;

    private static readonly int[] Ladder = [0, 1, 2, 3, 5, 8, 12, 20, 32, 50, 80, 125, 200];

    /// <summary>The histories that are tried, up to the longest allowed.</summary>
    public static int[] Rungs(int most) => [.. Ladder.Where(rung => rung < most), most];

    /// <summary>The config with these delays, as far as the user has left them open.</summary>
    public static RunConfig WithHistory(RunConfig config, RunConfig asked, int delays, int inputDelays) =>
        config.WithModel(model =>
            model with
            {
                Delays = asked.IsAuto(AutoKeys.Delays) ? delays : model.Delays,
                InputDelays = asked.IsAuto(AutoKeys.InputDelays) ? inputDelays : model.InputDelays,
            }
        );

    /// <summary>The best history for <paramref name="start"/>, whose other settings stay.</summary>
    public Trial Run(RunConfig start)
    {
        bool hasInputs = trials.Folds.Splits[0].Train.Columns.Inputs.Count > 0;
        bool[] feedthroughs =
            hasInputs && asked.IsAuto(AutoKeys.Feedthrough) ? [false, true] : [start.Model.Feedthrough];
        var best = Trials.Simplest([.. feedthroughs.Select(Climb)]);

        int[] rungs = Rungs(best.Config.Model.Delays);
        best = Best(rungs.Select(rung => WithHistory(best.Config, asked, rung, best.Config.Model.InputDelays)));
        rungs = [.. Rungs(best.Config.Model.InputDelays).Union(JustBelow(best.Config.Model.InputDelays)).Order()];
        return Best(rungs.Select(rung => WithHistory(best.Config, asked, best.Config.Model.Delays, rung)));

        Trial Climb(bool feedthrough)
        {
            var config = start.WithModel(model => model with { Feedthrough = feedthrough });
            var usual = Rungs(Math.Min(mostHistory, UsualMostHistory));
            var found = Best(usual.Select(At));
            foreach (int rung in Rungs(mostHistory).Where(rung => rung > UsualMostHistory))
            {
                if (found.Error < PoorError)
                    break;
                found = Best([found.Config, At(rung)]);
            }
            return found;

            RunConfig At(int rung) => WithHistory(config, asked, rung, hasInputs ? rung : 0);
        }
    }

    /// <summary>A dead time may end between two rungs.</summary>
    private static IEnumerable<int> JustBelow(int history) => Enumerable.Range(history - 3, 3).Where(rung => rung >= 0);

    private Trial Best(IEnumerable<RunConfig> simplestFirst) =>
        Trials.Simplest(trials.TryAll(Work, simplestFirst.Select(complete)));
}
