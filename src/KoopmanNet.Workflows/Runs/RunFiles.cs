using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Writes a fit's config, model, history and metrics into a folder.</summary>
internal static class RunFiles
{
    private const string HistoryHeader =
        "step,seconds,learning_rate,train_reconstruction,train_linearity,train_prediction,"
        + "validation_reconstruction,validation_linearity,validation_prediction,mse\n";

    /// <param name="folder">It has been checked by <see cref="RunFolder"/>.</param>
    /// <param name="fit">The fit.</param>
    /// <param name="warnings">For metrics.json.</param>
    /// <param name="guard">If the run was started from the folder's own config.yaml, that stays as it is.</param>
    /// <param name="withModel">False for a model that must not be used.</param>
    public static void Write(
        string folder,
        Fit fit,
        IEnumerable<string> warnings,
        OutputGuard? guard = null,
        bool withModel = true
    )
    {
        string config = Path.Combine(folder, RunFolder.Config);
        if (guard?.Reads(config) != true)
            AtomicFile.WriteText(config, ConfigWriter.ToYaml(fit.Config));
        if (withModel)
            StoredResiduals.Attach(fit.Model, fit.Residuals).Save(Path.Combine(folder, RunFolder.Model));
        AtomicFile.WriteText(Path.Combine(folder, RunFolder.History), History(fit));
        WriteMetrics(folder, fit, warnings);
    }

    public static void WriteMetrics(string folder, Fit fit, IEnumerable<string> warnings) =>
        Json.Save(Path.Combine(folder, RunFolder.Metrics), Metrics(fit, warnings));

    private static JsonObject Metrics(Fit fit, IEnumerable<string> warnings)
    {
        var evaluation = fit.Config.Evaluation;
        var metrics = new JsonObject
        {
            ["states"] = Json.Strings(fit.Model.Columns.States),
            ["validation"] = Json.Of(fit.Validation),
            ["test"] = Json.Of(fit.Test),
            ["steps"] = fit.Training?.Steps ?? 0,
            ["train_seconds"] = fit.Seconds,
            ["status"] = ValueFormat.Word(fit.Status),
            ["mode"] = ValueFormat.Word(evaluation.Mode),
            ["warm_up"] = evaluation.WarmUp,
            ["horizon"] = evaluation.Mode == EvaluationMode.Trajectories ? evaluation.Horizon : null,
            ["reencode_every"] = fit.Model.ReencodeEvery,
            ["bands"] = Bands(fit),
            ["best_step"] = fit.Training?.BestStep ?? 0,
            ["engine"] = fit.Training is { } training ? ValueFormat.Word(training.Engine) : null,
            ["choices"] = Json.Strings(fit.Choices),
            ["warnings"] = Json.Strings(warnings),
        };
        if (fit.Config.Data.InMemory is not null)
            metrics[ResumeCheck.DigestKey] = DataDigest.Of(fit.Config.Data);
        return metrics;
    }

    private static JsonObject? Bands(Fit fit)
    {
        if (fit.Model.Parts.Bands is not { } bands)
            return null;
        return new()
        {
            ["level"] = bands.Level,
            ["steps"] = bands.Reach,
            ["test_coverage"] = bands.Coverage,
        };
    }

    /// <summary>A row for each validation. A classical fit has one, with no losses.</summary>
    private static string History(Fit fit)
    {
        using var text = new StringWriter();
        text.Write(HistoryHeader);
        var csv = new CsvOutput(text);
        if (fit.Training is null)
            WriteRow(csv, [0, fit.Seconds, null, .. Cells(null), .. Cells(null), fit.Validation?.Mse]);
        foreach (var (step, seconds, rate, train, validation, mse) in fit.Training?.History ?? [])
            WriteRow(csv, [step, seconds, rate, .. Cells(train), .. Cells(validation), mse]);
        return text.ToString();
    }

    private static double?[] Cells(Losses? losses) => [losses?.Reconstruction, losses?.Linearity, losses?.Prediction];

    private static void WriteRow(CsvOutput csv, double?[] cells)
    {
        foreach (double? cell in cells)
        {
            if (cell is { } number)
                csv.Number(number);
            else
                csv.Text("");
        }
        csv.EndRow();
    }
}
