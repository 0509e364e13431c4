using System.Diagnostics;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A trial, and the latest of its trainings.</summary>
internal sealed record Entry(Trial Trial, TrialResult Result);

/// <summary>Runs a plan round by round, leaves out what the store already holds, and keeps the ranking.</summary>
internal sealed class Search(SweepPlan plan, TrialStore store, TrialPool pool, Terminal terminal)
{
    private readonly Dictionary<int, Entry> latest = [];
    private Entry? best;

    /// <summary>The trials that have a result, best first. Ties go to the lower number, so the order in which they ended does not matter.</summary>
    public IReadOnlyList<Entry> Ranking => [.. latest.Values.OrderBy(Place)];

    /// <summary>Runs every trial. <paramref name="saved"/> is called after each.</summary>
    public void Run(Action saved)
    {
        IReadOnlyList<Trial> racing = [.. plan.Trials.Where(trial => trial.Steps > 0)];
        for (int round = 0; round <= plan.Halvings; round++)
        {
            // A classical fit cannot be shortened, so it joins the last round.
            Trial[] trials =
            [
                .. racing
                    .Concat(plan.Trials.Where(trial => round == plan.Halvings && trial.Steps == 0))
                    .OrderBy(trial => trial.Number),
            ];
            if (plan.Halvings > 0 && racing.Count > 0)
                terminal.Say(
                    $"Round {round + 1} of {plan.Halvings + 1}: "
                        + $"{Wording.Count(trials.Length, "trial")} of up to {racing.Max(trial => plan.Steps(trial, round))} steps."
                );
            RunRound(trials, round, saved);
            int kept = (racing.Count + plan.Settings.HalvingFactor - 1) / plan.Settings.HalvingFactor;
            racing =
            [
                .. racing
                    .Select(trial => latest[trial.Number])
                    .Where(entry => entry.Result.Status == TrialStatus.Stopped)
                    .OrderBy(entry => (entry.Result.Mse, entry.Trial.Number))
                    .Take(kept)
                    .Select(entry => entry.Trial),
            ];
        }
    }

    private static ((TrialStatus, int, double), int) Place(Entry entry) =>
        (entry.Result.Standing(), entry.Trial.Number);

    private void RunRound(Trial[] trials, int round, Action saved)
    {
        List<Assignment> missing = [];
        foreach (var trial in trials)
        {
            if (store.Find(trial, plan.Steps(trial, round)) is { } result)
                Record(trial, result);
            else
                missing.Add(new(trial.Number, plan.Steps(trial, round)));
        }
        int before = trials.Length - missing.Count,
            done = 0;
        if (before > 0)
            terminal.Say($"{before} of {Wording.Count(trials.Length, "trial")} had finished already.");
        var clock = Stopwatch.StartNew();
        foreach (var (number, result, fit) in pool.Run(missing))
        {
            var entry = Record(plan.Trials[number - 1], result);
            store.Save(entry.Trial, result, ReferenceEquals(entry, best) ? fit : null);
            saved();
            done++;
            string score =
                result.Status == TrialStatus.Ok
                    ? $"validation mse {ModelText.Error(result.Mse)}{(ReferenceEquals(entry, best) ? ", the best so far" : "")}"
                : result.Status == TrialStatus.Failed ? $"failed: {result.Message}"
                : ValueFormat.Word(result.Status);
            string left =
                done >= pool.Size && done < missing.Count
                    ? $"  ({TrainingDisplay.Span(clock.Elapsed.TotalSeconds * (missing.Count - done) / done)} left)"
                    : "";
            terminal.Say($"[{before + done}/{trials.Length}] trial {number}  {result.Label}  {score}{left}");
        }
    }

    private Entry Record(Trial trial, TrialResult result)
    {
        var entry = latest[trial.Number] = new(
            trial,
            result.Status == TrialStatus.Ok && result.Steps < trial.Steps
                ? result with
                {
                    Status = TrialStatus.Stopped,
                }
                : result
        );
        if (entry.Result.Status == TrialStatus.Ok && (best is null || Place(entry).CompareTo(Place(best)) < 0))
            best = entry;
        return entry;
    }
}
