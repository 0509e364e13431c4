using System.Text.Json.Nodes;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>The content of comparison.json.</summary>
internal static class ComparisonJson
{
    public static JsonObject Of(Comparison comparison, IEnumerable<string> warnings)
    {
        var verdict = new Verdict(comparison);
        var evaluation = comparison.Config.Evaluation;
        bool isRankedOnTraining = comparison.Data.Validation is null;
        return new JsonObject
        {
            ["models"] = new JsonArray([.. comparison.Ranked.Select(candidate => Of(candidate, isRankedOnTraining))]),
            ["floor"] = FloorOf(comparison, isRankedOnTraining),
            ["ranked_on"] = comparison.RankedOn,
            ["horizon"] = evaluation.Mode == EvaluationMode.Trajectories ? evaluation.Horizon : null,
            ["best"] = verdict.Best?.Name,
            ["smallest_close"] = verdict.SmallestClose?.Name,
            ["verdict"] = string.Join(' ', verdict.Sentences()),
            ["warnings"] = Json.Strings(warnings),
        };
    }

    private static JsonObject Of(Candidate candidate, bool isRankedOnTraining)
    {
        var fit = candidate.Fit;
        return new JsonObject
        {
            ["name"] = candidate.Name,
            ["observables"] = ValueFormat.Word(candidate.Kind),
            ["latent"] = fit?.Model.Latent,
            ["reencode_every"] = fit?.Model.ReencodeEvery,
            ["status"] = ValueFormat.Word(candidate.Status),
            ["validation"] = Json.Of(fit?.Validation),
            ["test"] = Json.Of(fit?.Test),
            ["training"] = isRankedOnTraining ? Json.Of(candidate.Ranking) : null,
            ["nmse"] = Json.Number(candidate.Error),
            ["train_seconds"] = fit?.Seconds,
            ["predict_seconds"] = candidate.PredictSeconds,
            ["max_modulus"] = fit is null ? null : Json.Number(fit.Model.Spectrum.Eigenvalues[0].Modulus),
            ["model"] = fit is null ? null : $"{candidate.Folder}/{RunFolder.Model}",
            ["error"] = candidate.FailureMessage,
            ["choices"] = Json.Strings(fit?.Choices ?? []),
            ["warnings"] = Json.Strings(candidate.Warnings),
        };
    }

    private static JsonObject? FloorOf(Comparison comparison, bool isRankedOnTraining)
    {
        if (comparison.Floor is not { } floor)
            return null;
        return new JsonObject
        {
            ["name"] = floor.Name,
            ["validation"] = isRankedOnTraining ? null : Json.Of(floor.Scores),
            ["test"] = Json.Of(comparison.TestFloor?.Scores),
            ["training"] = isRankedOnTraining ? Json.Of(floor.Scores) : null,
            ["nmse"] = Json.Number(comparison.FloorError),
        };
    }
}
