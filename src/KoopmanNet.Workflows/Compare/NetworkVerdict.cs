using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Compare;

/// <summary>
/// Says whether learned or fixed observables win a comparison, and whether a network is worth training.
/// </summary>
internal sealed class NetworkVerdict(Verdict verdict, string rankedOn)
{
    private readonly Candidate best = verdict.Best!;
    private readonly Candidate? network = verdict.Usable.FirstOrDefault(candidate => candidate.Config.Model.IsTrained);
    private readonly Candidate[] classical = [.. verdict.Usable.Where(candidate => !candidate.Config.Model.IsTrained)];

    public string Sentence()
    {
        // Among exact models the order is chance, and the simplest deserves the credit.
        var simplestExact = classical
            .Where(verdict.IsExact)
            .OrderBy(candidate => candidate.Size)
            .ThenBy(candidate => candidate.Kind != ObservableKind.Linear)
            .FirstOrDefault();
        var winner = simplestExact ?? best;
        return winner == network ? NetworkWins() : ClassicalWins(winner);
    }

    private static string Wins(ModelConfig model) =>
        model.Observables switch
        {
            _ when model.InputEffect == InputEffect.Bilinear => "A bilinear model on fixed observables wins",
            ObservableKind.Linear when model.History > 0 => "A linear model with delays wins",
            ObservableKind.Linear => "Plain DMD wins",
            ObservableKind.Polynomial when model.Degree == 1 =>
                "Plain DMD with a constant (a polynomial of degree 1) wins",
            ObservableKind.Polynomial => "A polynomial wins",
            ObservableKind.Subspace => "The linear state-space model wins",
            ObservableKind.Rbf => "Radial basis functions win",
            _ => "Random Fourier features win",
        };

    private string NetworkWins()
    {
        if (best.Fit!.Training!.BestStep == 0)
        {
            string start = best.Fit.Config.UsesPlantKeys ? "A linear model" : "Plain DMD";
            return $"{start} wins: training never improved on the affine model that {best.Name} starts from.";
        }
        if (classical is not [var rival, ..])
            return "No classical model was compared with the network.";

        return $"{Worth(rival)}: the best classical model, {rival.Name}, has {Verdict.Ratio(rival, best)} "
            + $"its {rankedOn} error with {Verdict.Observables(rival)}.";
    }

    private string Worth(Candidate rival)
    {
        if (verdict.IsCloseToBest(rival))
            return "The network gains little accuracy";
        return Verdict.IsGood(best) ? "The network is worth it" : "The network is only less bad than the others";
    }

    private string ClassicalWins(Candidate winner)
    {
        string wins = Wins(winner.Fit!.Config.Model);
        if (network is null || network.Status == CandidateStatus.Interrupted)
            return wins + ".";

        string margin = verdict.IsExact(winner)
            ? $"{winner.Name} is all but exact"
            : $"{network.Name} has {Verdict.Ratio(network, best)} its {rankedOn} error";
        int sizeToMatch = classical
            .Where(candidate => candidate.Error <= network.Error || verdict.IsExact(candidate))
            .Append(winner)
            .Min(candidate => candidate.Size);
        if (sizeToMatch < 2 * network.Size || !Verdict.IsGood(network))
            return $"{wins}: {margin}. The network is not worth it on this data.";
        return $"{wins}: {margin}. The network is worth it only for its size: "
            + $"it takes {sizeToMatch} fixed observables to match its {network.Size}.";
    }
}
