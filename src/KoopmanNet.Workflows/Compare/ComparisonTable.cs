using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Compare;

/// <summary>A comparison as a table for people.</summary>
internal static class ComparisonTable
{
    /// <summary>The header, then a row for each candidate and one for the floor, which stands at its rank.</summary>
    public static List<string[]> Rows(Comparison comparison)
    {
        List<string[]> rows = [.. comparison.Ranked.Select(candidate => Row(comparison, candidate))];
        if (comparison.Floor is { } floor)
        {
            string[] errors = Errors(comparison, floor.Ranking, floor.Test);
            rows.Insert(FloorRow(comparison), [Floor.Name, "", .. errors, "", "", "", "floor"]);
        }
        return
        [
            ["model", "observables", .. ErrorHeaders(comparison), "max |λ|", "fit", "predict", "status"],
            .. rows,
        ];
    }

    /// <summary>The number of candidates that stand above the floor.</summary>
    public static int FloorRow(Comparison comparison) =>
        comparison.Candidates.Count(candidate => candidate.IsUsable && candidate.Error <= comparison.Floor?.Error);

    private static string[] Row(Comparison comparison, Candidate candidate) =>
        [
            candidate.Name,
            $"{candidate.Fit?.Model.Latent}",
            .. Errors(comparison, candidate.Ranking, candidate.Fit?.Test),
            $"{candidate.Fit?.Model.Spectrum.Eigenvalues[0].Modulus:F6}",
            Timing.Text(candidate.Fit?.Seconds),
            Timing.Text(candidate.PredictSeconds),
            ValueFormat.Word(candidate.Status),
        ];

    private static string[] ErrorHeaders(Comparison comparison)
    {
        string part = comparison.RankedOn;
        return comparison.Data.Test is null
            ? [$"{part} mse", $"{part} rel. L2", $"{part} ANAE"]
            : [$"{part} mse", "test mse", "test rel. L2", "test ANAE"];
    }

    private static string[] Errors(Comparison comparison, Scores? ranking, Scores? test)
    {
        if (ranking is null)
            return [.. ErrorHeaders(comparison).Select(_ => "")];
        return test is null ? ModelText.Errors(ranking) : [ModelText.Error(ranking.Mse), .. ModelText.Errors(test)];
    }
}
