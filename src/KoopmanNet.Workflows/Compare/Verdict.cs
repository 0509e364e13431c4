using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Compare;

/// <summary>A comparison's answer in plain words.</summary>
internal sealed class Verdict
{
    private const double CloseWithin = 2;

    // Two models are equally good if both are below this share of the floor's mse, which is finer than data is recorded,
    // or have a relative L2 error below it, which is rounding.
    private const double Exact = 1e-14;

    private const double PoorAbove = 0.5;
    private const int FewWindows = 5;

    private readonly Comparison comparison;
    private readonly Candidate[] usable;

    public Verdict(Comparison comparison)
    {
        this.comparison = comparison;
        usable = [.. comparison.Ranked.Where(candidate => candidate.IsUsable)];
        Best = usable.FirstOrDefault();
        Smallest = usable.Where(candidate => IsClose(candidate, Best!)).MinBy(Size);
    }

    /// <summary>The most accurate, unless none is usable.</summary>
    public Candidate? Best { get; }

    /// <summary>The one with the fewest observables among those close to the best.</summary>
    public Candidate? Smallest { get; }

    /// <summary>The best model's warnings, but for its instability, which is one of the sentences.</summary>
    public IEnumerable<string> Warnings =>
        Best?.Warnings.Where(warning => warning != Best.Fit!.Model.Spectrum.Instability)
            .Select(warning => $"{Best.Name}: {warning}")
        ?? [];

    public IEnumerable<string> Sentences()
    {
        if (Best is not { Fit: { } fit, Ranking: { } scores } best)
        {
            yield return "No candidate gave a usable model.";
            yield break;
        }
        yield return $"The most accurate model is {best.Name}, with {Observables(best)}.";
        string onTest =
            fit.Test is not { } test ? ""
            : double.IsFinite(test.Mse) ? $" and {ModelText.Error(test.Mse)} on test"
            : ", but it diverges on test";
        yield return $"Its mse is {ModelText.Error(scores.Mse)} on {comparison.RankedOn}{onTest}.";
        yield return Size(Smallest!) == Size(best)
            ? $"It is also the smallest model within a factor of {CloseWithin} of that error."
            : $"The smallest model close to it is {Smallest!.Name}, "
                + $"with {Observables(Smallest)} and {(IsExact(Smallest) ? "next to no error" : $"{Ratio(Smallest, best)} the error")}.";
        if (comparison.Floor is { } floor && !Floor.IsBeaten(floor.Ranking, scores) && !IsExact(best))
            yield return "No candidate beats repeating the first state, so do not trust any of them. Try delays, a shorter horizon or more data.";
        else
            yield return Winner(best);
        if (scores.RelativeL2 is > PoorAbove and < double.PositiveInfinity)
            yield return $"Even the best is poor: its error is {100 * scores.RelativeL2:F0}% of the size of the data.";
        if (
            scores.Windows < FewWindows
            && comparison.Config.Evaluation.Mode == EvaluationMode.Trajectories
            && !IsExact(best)
        )
            yield return $"The ranking rests on only {Wording.Count(scores.Windows, "window")}, so it may be chance. "
                + "More held-out data or a shorter horizon gives more.";
        if (!fit.Model.Spectrum.IsStable)
            yield return $"{best.Name} has an eigenvalue of modulus {fit.Model.Spectrum.Eigenvalues[0].Modulus:G8}, "
                + "so its forecasts may grow beyond the horizon. model.stable: true prevents that.";
        if (comparison.Data.Validation is null)
            yield return "This ranking is on the training data, so it favours large models.";
        if (comparison.Ranked.Any(candidate => candidate.Status is Status.Skipped or Status.Interrupted))
            yield return "The comparison was interrupted, so some candidates are unfinished.";
    }

    private static int Size(Candidate candidate) => candidate.Fit!.Model.Latent;

    private static string Observables(Candidate candidate) => Wording.Count(Size(candidate), "observable");

    private static string Ratio(Candidate worse, Candidate better) =>
        ModelText.Times(worse.Ranking!.Mse / better.Ranking!.Mse);

    private bool IsExact(Candidate candidate) =>
        candidate.Ranking!.Mse <= Exact * comparison.Floor!.Ranking.Mse || candidate.Ranking.RelativeL2 < Exact;

    private bool IsClose(Candidate candidate, Candidate best) =>
        candidate.Ranking!.Mse <= CloseWithin * best.Ranking!.Mse || IsExact(candidate);

    private string Winner(Candidate best)
    {
        var network = usable.FirstOrDefault(candidate => candidate.Kind == ObservableKind.Neural);
        Candidate[] classical = [.. usable.Where(candidate => candidate.Kind != ObservableKind.Neural)];
        if (best.Fit!.Training?.BestStep == 0 && !classical.Any(IsExact))
            return $"Plain DMD wins: training never improved on the affine model that {best.Name} starts from.";
        if (best == network && !classical.Any(IsExact))
        {
            return classical is not [var rival, ..]
                ? "No fixed dictionary was compared with the network."
                : $"{(IsClose(rival, best) ? "The network gains little accuracy" : "The network is worth it")}: the best fixed dictionary, {rival.Name}, "
                    + $"has {Ratio(rival, best)} its {comparison.RankedOn} error with {Observables(rival)}.";
        }
        // Among exact models the order is chance, and the simplest deserves the credit.
        var winner = classical
            .Where(IsExact)
            .OrderBy(Size)
            .ThenBy(candidate => candidate.Kind != ObservableKind.Linear)
            .FirstOrDefault()
            ?? best;
        string wins = winner.Config.Model switch
        {
            { Observables: ObservableKind.Linear } => "Plain DMD wins",
            { Observables: ObservableKind.Polynomial, Degree: 1 } =>
                "Plain DMD with a constant (a polynomial of degree 1) wins",
            { Observables: ObservableKind.Polynomial } => "A polynomial wins",
            { Observables: ObservableKind.Rbf } => "Radial basis functions win",
            _ => "Random Fourier features win",
        };
        if (network is null || network.Status == Status.Interrupted)
            return wins + ".";
        int match = classical
            .Where(candidate => candidate.Ranking!.Mse <= network.Ranking!.Mse || IsExact(candidate))
            .Min(Size);
        string margin = IsExact(winner)
            ? $"{winner.Name} is all but exact"
            : $"{network.Name} has {Ratio(network, best)} its {comparison.RankedOn} error";
        return $"{wins}: {margin}. "
            + (
                match >= 2 * Size(network)
                    ? $"The network is worth it only for its size: it takes {match} fixed observables to match its {Size(network)}."
                    : "The network is not worth it on this data."
            );
    }
}
