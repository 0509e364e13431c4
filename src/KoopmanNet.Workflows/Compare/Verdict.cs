using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Reliability;

namespace KoopmanNet.Workflows.Compare;

/// <summary>A comparison's answer in plain words.</summary>
internal sealed class Verdict
{
    /// <summary>A squared error within this factor of another is about as good.</summary>
    public const double CloseWithin = 2;

    // An error below this share of the floor's is finer than data is recorded. Such models are equally good.
    private const double Negligible = 1e-14;

    // Errors as shares of the data's deviation: one that makes a model poor, and one that nobody would see in a plot.
    private const double PoorShare = 0.5;
    private const double UnnoticedShare = 0.01;

    private const int FewWindows = 5;

    private readonly Comparison comparison;

    public Verdict(Comparison comparison)
    {
        this.comparison = comparison;
        Usable = [.. comparison.Ranked.Where(candidate => candidate.IsUsable)];
        Best = Usable.Count > 0 ? Usable[0] : null;
        SmallestClose = Usable.Where(IsCloseToBest).MinBy(candidate => candidate.Size);
    }

    /// <summary>The candidates that can be recommended, the most accurate first.</summary>
    public IReadOnlyList<Candidate> Usable { get; }

    /// <summary>The most accurate, unless none is usable.</summary>
    public Candidate? Best { get; }

    /// <summary>The one with the fewest observables among those close to the best.</summary>
    public Candidate? SmallestClose { get; }

    /// <summary>The best model's warnings, but for its instability, which is one of the sentences.</summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            if (Best is not { Fit: { } fit } best)
                return [];
            string? ofSpectrum = FitWarnings.OfSpectrum(fit, comparison.ReportDataFor(fit.Model));
            return best
                .Warnings.Concat([ofSpectrum, comparison.StartWarningOf(fit)])
                .Where(warning => warning is not null && warning != fit.Model.Spectrum.Instability)
                .Select(warning => $"{best.Name}: {warning}");
        }
    }

    /// <summary>Such as "8 observables".</summary>
    public static string Observables(Candidate candidate) => Wording.Count(candidate.Size, "observable");

    /// <summary>Such as "2.5 times".</summary>
    public static string Ratio(Candidate worse, Candidate better) => ModelText.Times(worse.Error / better.Error);

    public bool IsExact(Candidate candidate) =>
        candidate.Error <= Math.Max(Negligible * comparison.FloorError, ChannelScales.RoundingNmse);

    /// <summary>Whether its error is under half of the data's deviation.</summary>
    public static bool IsGood(Candidate candidate) => candidate.Error <= PoorShare * PoorShare;

    /// <summary>
    /// In all the channels together, and in each by itself: where one channel is mostly noise, the total hides what the
    /// others lose.
    /// </summary>
    public bool IsCloseToBest(Candidate candidate)
    {
        if (IsExact(candidate))
            return true;
        double[] errors = comparison.Scales.Nrmse(candidate.Ranking!.Rmse);
        double[] bestErrors = comparison.Scales.Nrmse(Best!.Ranking!.Rmse);
        return candidate.Error <= CloseWithin * Best.Error && errors.Zip(bestErrors, IsClose).All(isClose => isClose);

        static bool IsClose(double error, double best) => error <= (Math.Sqrt(CloseWithin) * best) + UnnoticedShare;
    }

    public IEnumerable<string> Sentences()
    {
        if (Best is not { } best)
            return ["No candidate gave a usable model."];
        return
        [
            $"The most accurate model is {best.Name}, with {Observables(best)}.",
            $"Its mse is {ModelText.Error(best.Ranking!.Mse)} on {comparison.RankedOn}{OnTest(best.Fit!.Test)}.",
            Smallest(best, SmallestClose!),
            Winner(best),
            .. Cautions(best),
        ];
    }

    /// <summary>
    /// The same, and how far ahead the best model can be trusted, which takes some forecasts to find.
    /// </summary>
    public IEnumerable<string> SentencesWithLeadTime()
    {
        if (Best?.Fit?.Model is not { } model)
            return Sentences();
        var data = comparison.ReportDataFor(model);
        if (data.LeadTimesOf(model) is not { } leadTimes)
            return Sentences();
        return [.. Sentences(), $"{Best.Name}: {LeadTimeText.Sentence(leadTimes, model, data.Part)}"];
    }

    private static string OnTest(Scores? test)
    {
        if (test is null)
            return "";
        return double.IsFinite(test.Mse) ? $" and {ModelText.Error(test.Mse)} on test" : ", but it diverges on test";
    }

    private string Smallest(Candidate best, Candidate smallest)
    {
        if (smallest.Size == best.Size)
            return $"It is also the smallest model within a factor of {CloseWithin} of that error.";
        string error = IsExact(smallest) ? "next to no error" : $"{Ratio(smallest, best)} the error";
        return $"The smallest model close to it is {smallest.Name}, with {Observables(smallest)} and {error}.";
    }

    private string Winner(Candidate best)
    {
        if (!IsExact(best) && FeedbackCheck.Sentence(comparison, best) is { } underFeedback)
            return underFeedback;
        if (comparison.Floor!.IsBeatenBy(best.Ranking!, comparison.Scales) || IsExact(best))
            return new NetworkVerdict(this, comparison.RankedOn).Sentence();
        return $"No candidate beats {comparison.Floor.Phrase}, so do not trust any of them. "
            + "Try delays, a shorter horizon or more data.";
    }

    private IEnumerable<string> Cautions(Candidate best)
    {
        var scores = best.Ranking!;
        if (!IsGood(best))
            yield return $"Even the best is poor: its error is {100 * Math.Sqrt(best.Error):F0}% of the "
                + "data's deviation.";

        bool isOnWindows = comparison.Config.Evaluation.Mode == EvaluationMode.Trajectories;
        if (isOnWindows && scores.Windows < FewWindows && !IsExact(best))
        {
            yield return $"The ranking rests on only {Wording.Count(scores.Windows, "window")}, so it may be chance. "
                + "More held-out data or a shorter horizon gives more.";
        }

        var spectrum = best.Fit!.Model.Spectrum;
        if (spectrum.Instability is not null)
        {
            yield return $"{best.Name} has an eigenvalue of modulus {spectrum.Eigenvalues[0].Modulus:G8}, "
                + "so its forecasts may grow beyond the horizon. model.stable: true prevents that.";
        }
        if (comparison.Data.Validation is null)
            yield return "This ranking is on the training data, so it favours large models.";
        if (comparison.Candidates.Any(one => one.Status is CandidateStatus.Skipped or CandidateStatus.Interrupted))
            yield return "The comparison was interrupted, so some candidates are unfinished.";
    }
}
