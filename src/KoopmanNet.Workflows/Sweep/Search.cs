using System.Diagnostics;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A trial, and the latest of its trainings.</summary>
internal sealed record RankedTrial(Trial Trial, TrialResult Result)
{
    /// <summary>
    /// Lower is better: full trainings by their score, then stopped ones by how far they came and their score. Ties go
    /// to the lower number, so the order in which trials end does not matter.
    /// </summary>
    public (TrialStatus Status, int StepsBehind, double Nmse, double Mse, int Number) Place =>
        Result.Status switch
        {
            TrialStatus.Ok => (Result.Status, 0, Nmse, Result.Mse, Trial.Number),
            TrialStatus.Stopped => (Result.Status, -Result.Steps, Nmse, Result.Mse, Trial.Number),
            _ => (Result.Status, 0, 0, 0, Trial.Number),
        };

    /// <summary>Where all that is left is rounding, the units do not matter.</summary>
    private double Nmse => Math.Max(Result.Nmse, ChannelScales.RoundingNmse);
}

/// <summary>
/// Runs a plan's trials, but for those that the store already holds, and ranks them. With successive halving (Jamieson
/// and Talwalkar, 2016), each round gives the best share of the networks more steps.
/// </summary>
internal sealed class Search(SweepPlan plan, TrialStore? store, TrialPool pool, Reporter reporter)
{
    // Each trial is saved at once, but the whole table need not be rewritten for each of many quick ones.
    private static readonly TimeSpan BetweenTables = TimeSpan.FromSeconds(0.5);

    private readonly Dictionary<int, RankedTrial> latest = [];
    private RankedTrial? best;
    private PackedFit? bestFit;
    private Stopwatch? sinceTable;

    /// <summary>Returns the trials, best first.</summary>
    public IReadOnlyList<RankedTrial> Run()
    {
        try
        {
            RunRounds();
        }
        catch (OperationCanceledException)
        {
            WriteTable();
            throw;
        }
        WriteTable();
        return Ranking();
    }

    /// <summary>The fit of the best trial, or null if none gave a model.</summary>
    public PackedFit? BestFit()
    {
        if (best is not { Trial: var trial })
            return null;
        // An earlier run's fit is missing if it was deleted, or the parameters changed. Fitting again gives the same.
        return bestFit ?? store?.FindFit(trial) ?? pool.Run([new(trial.Number, trial.Steps)]).Single().Fit;
    }

    private RankedTrial[] Ranking() => [.. latest.Values.OrderBy(entry => entry.Place)];

    private void RunRounds()
    {
        Trial[] networks = [.. plan.Trials.Where(trial => trial.Steps > 0)];
        for (int round = 0; round <= plan.Halvings; round++)
        {
            // A classical fit cannot be shortened, so it joins the last round.
            var classical = round == plan.Halvings ? plan.Trials.Where(trial => trial.Steps == 0) : [];
            Trial[] trials = [.. networks.Concat(classical).OrderBy(trial => trial.Number)];
            if (plan.Halvings > 0 && networks.Length > 0)
            {
                int steps = networks.Max(trial => plan.Steps(trial, round));
                reporter.Notice(
                    $"Round {round + 1} of {plan.Halvings + 1}: "
                        + $"{Wording.Count(trials.Length, "trial")} of up to {steps} steps."
                );
            }
            RunRound(trials, round);
            networks = Survivors(networks);
        }
    }

    private Trial[] Survivors(Trial[] networks)
    {
        int factor = plan.Settings.HalvingFactor;
        int kept = (networks.Length + factor - 1) / factor;
        return
        [
            .. networks
                .Where(trial => latest[trial.Number].Result.Status == TrialStatus.Stopped)
                .OrderBy(trial => (latest[trial.Number].Place.Nmse, latest[trial.Number].Result.Mse, trial.Number))
                .Take(kept),
        ];
    }

    private void RunRound(Trial[] trials, int round)
    {
        var missing = TakeUpSaved(trials, round);
        int saved = trials.Length - missing.Count;
        if (saved > 0)
            reporter.Notice($"{saved} of {Wording.Count(trials.Length, "trial")} had finished already.");

        var clock = Stopwatch.StartNew();
        int done = 0;
        foreach (var (number, result, fit) in pool.Run(missing))
        {
            var trial = plan.Trials[number - 1];
            bool isBest = Record(trial, result, fit);
            store?.Save(trial, result, isBest ? fit : null);
            if (sinceTable is null || sinceTable.Elapsed > BetweenTables)
                WriteTable();
            done++;

            // The pace is known once every worker has finished a trial.
            bool hasEstimate = done >= pool.Size && done < missing.Count;
            var left = clock.Elapsed * (missing.Count - done) / done;
            reporter.Notice(
                $"[{saved + done}/{trials.Length}] trial {number}  {result.Label}  {Outcome(result, isBest)}"
                    + (hasEstimate ? $"  ({WorkflowProgress.Describe(left)} left)" : "")
            );
        }
    }

    /// <summary>Records the results that an earlier run saved, and returns the work that is left.</summary>
    private List<Assignment> TakeUpSaved(Trial[] trials, int round)
    {
        List<Assignment> missing = [];
        foreach (var trial in trials)
        {
            int steps = plan.Steps(trial, round);
            if (store?.Find(trial, steps) is { } result)
                Record(trial, result, fit: null);
            else
                missing.Add(new(trial.Number, steps));
        }
        return missing;
    }

    /// <summary>Returns whether the trial is the best so far.</summary>
    private bool Record(Trial trial, TrialResult result, PackedFit? fit)
    {
        if (result.Status == TrialStatus.Ok && result.Steps < trial.Steps)
            result = result with { Status = TrialStatus.Stopped };
        var entry = new RankedTrial(trial, result);
        latest[trial.Number] = entry;
        if (result.Status != TrialStatus.Ok || (best is not null && best.Place.CompareTo(entry.Place) < 0))
            return false;
        best = entry;
        bestFit = fit;
        return true;
    }

    private static string Outcome(TrialResult result, bool isBest) =>
        result.Status switch
        {
            TrialStatus.Ok when isBest => $"validation mse {ModelText.Error(result.Mse)}, the best so far",
            TrialStatus.Ok => $"validation mse {ModelText.Error(result.Mse)}",
            TrialStatus.Failed => $"failed: {result.Message}",
            _ => ValueFormat.Word(result.Status),
        };

    private void WriteTable()
    {
        store?.SaveTable(SweepText.Csv(plan, Ranking()));
        sinceTable = Stopwatch.StartNew();
    }
}
