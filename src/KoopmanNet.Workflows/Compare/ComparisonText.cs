using System.Text.Json.Nodes;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>A comparison as a table for people, and as JSON.</summary>
internal static class ComparisonText
{
    /// <summary>The header, then a row for each candidate and one for the floor, which stands at its rank.</summary>
    public static List<string[]> Table(Comparison comparison)
    {
        var ranked = comparison.Ranked;
        string last = comparison.Data.Test is null ? comparison.RankedOn : "test";
        List<string[]> rows =
        [
            .. ranked.Select(c =>
                (string[])
                    [
                        c.Name,
                        $"{c.Fit?.Model.Latent}",
                        .. Errors(c.Ranking, c.Fit?.Test),
                        $"{c.Fit?.Model.Spectrum.Eigenvalues[0].Modulus:F6}",
                        Duration(c.Fit?.Seconds),
                        Duration(c.PredictSeconds),
                        ValueFormat.Word(c.Status),
                    ]
            ),
        ];
        if (comparison.Floor is { } floor)
            rows.Insert(
                FloorRow(comparison),
                [Floor.Name, "", .. Errors(floor.Ranking, floor.Test), "", "", "", "floor"]
            );
        string[] test = comparison.Data.Test is null ? [] : ["test mse"];
        return
        [
            [
                "model",
                "observables",
                $"{comparison.RankedOn} mse",
                .. test,
                $"{last} rel. L2",
                $"{last} ANAE",
                "max |λ|",
                "fit",
                "predict",
                "status",
            ],
            .. rows,
        ];

        string[] Errors(Scores? ranking, Scores? test)
        {
            string[] errors = (test ?? ranking) is { } scores ? ModelText.Errors(scores) : ["", "", ""];
            return comparison.Data.Test is null
                ? errors
                : [ranking is null ? "" : ModelText.Error(ranking.Mse), .. errors];
        }
    }

    /// <summary>The number of candidates that stand above the floor in the table.</summary>
    public static int FloorRow(Comparison comparison) =>
        comparison.Ranked.Count(c => c.IsUsable && c.Ranking!.Mse <= comparison.Floor?.Ranking.Mse);

    public static JsonObject ToJson(Comparison comparison, IEnumerable<string> warnings)
    {
        var verdict = new Verdict(comparison);
        return new()
        {
            ["models"] = new JsonArray([
                .. comparison.Ranked.Select(c => new JsonObject
                {
                    ["name"] = c.Name,
                    ["observables"] = ValueFormat.Word(c.Kind),
                    ["latent"] = c.Fit?.Model.Latent,
                    ["status"] = ValueFormat.Word(c.Status),
                    ["validation"] = Json.Of(c.Fit?.Validation),
                    ["test"] = Json.Of(c.Fit?.Test),
                    ["training"] = comparison.Data.Validation is null ? Json.Of(c.Ranking) : null,
                    ["train_seconds"] = c.Fit?.Seconds,
                    ["predict_seconds"] = c.PredictSeconds,
                    ["max_modulus"] = Json.Number(c.Fit?.Model.Spectrum.Eigenvalues[0].Modulus ?? double.NaN),
                    ["model"] = c.Fit is null ? null : $"{c.Folder}/{RunFolder.Model}",
                    ["error"] = c.Error,
                    ["warnings"] = Json.Strings(c.Warnings),
                }),
            ]),
            ["floor"] = comparison.Floor is not { } floor
                ? null
                : new JsonObject
                {
                    ["validation"] = comparison.Data.Validation is null ? null : Json.Of(floor.Ranking),
                    ["test"] = Json.Of(floor.Test),
                    ["training"] = comparison.Data.Validation is null ? Json.Of(floor.Ranking) : null,
                },
            ["ranked_on"] = comparison.RankedOn,
            ["horizon"] =
                comparison.Config.Evaluation.Mode == EvaluationMode.States
                    ? null
                    : comparison.Config.Evaluation.Horizon,
            ["best"] = verdict.Best?.Name,
            ["smallest_close"] = verdict.Smallest?.Name,
            ["verdict"] = string.Join(' ', verdict.Sentences()),
            ["warnings"] = Json.Strings(warnings),
        };
    }

    public static string Duration(double? seconds) =>
        seconds switch
        {
            null => "",
            < 1e-3 => $"{seconds * 1e6:F0} µs",
            < 1e-2 => $"{seconds * 1e3:F1} ms",
            < 1 => $"{seconds * 1e3:F0} ms",
            _ => $"{seconds:F1} s",
        };
}
