using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Runs;

/// <summary>Writes a fit's model, config, metrics and history into a folder.</summary>
internal static class RunFiles
{
    public static void Write(string folder, Fit fit, IEnumerable<string> warnings, OutputGuard? guard = null)
    {
        string config = Path.Combine(folder, RunFolder.Config);
        if (guard?.Reads(config) != true)
            AtomicFile.WriteText(config, ConfigWriter.ToYaml(fit.Config));
        StoredResiduals.Attach(fit.Model, fit.Residuals).Save(Path.Combine(folder, RunFolder.Model));
        AtomicFile.WriteText(Path.Combine(folder, RunFolder.History), History(fit));
        AtomicFile.WriteText(Path.Combine(folder, RunFolder.Metrics), Json.Text(Metrics(fit, warnings)));
    }

    private static JsonObject Metrics(Fit fit, IEnumerable<string> warnings) =>
        new()
        {
            ["validation"] = Json.Of(fit.Validation),
            ["test"] = Json.Of(fit.Test),
            ["steps"] = fit.Training?.Steps ?? 0,
            ["train_seconds"] = fit.Seconds,
            ["status"] =
                fit.Training?.StopReason == StopReason.Cancelled ? "interrupted"
                : fit.Diverged || fit.Training?.StopReason == StopReason.Diverged ? "diverged"
                : "ok",
            ["horizon"] = fit.Config.Evaluation.Mode == EvaluationMode.States ? null : fit.Config.Evaluation.Horizon,
            ["best_step"] = fit.Training?.BestStep ?? 0,
            ["engine"] = fit.Training is { } training ? ValueFormat.Word(training.Engine) : null,
            ["warnings"] = Json.Strings(warnings),
        };

    /// <summary>A row for each validation. A classical fit has one, with no losses.</summary>
    private static string History(Fit fit)
    {
        using var text = new StringWriter();
        var csv = new CsvOutput(text);
        string[] losses = ["reconstruction", "linearity", "prediction"];
        Array.ForEach(
            [
                "step",
                "seconds",
                "learning_rate",
                .. losses.Select(loss => "train_" + loss),
                .. losses.Select(loss => "validation_" + loss),
                "mse",
            ],
            name => csv.Text(name)
        );
        csv.EndRow();
        IEnumerable<double?[]> rows = fit.Training?.History.Select(e =>
            (double?[])[e.Step, e.Seconds, e.LearningRate, .. Each(e.Train), .. Each(e.Validation), e.Mse]
        )
            ??
            [
                [0, fit.Seconds, null, .. Each(null), .. Each(null), fit.Validation?.Mse],
            ];
        foreach (var row in rows)
        {
            Array.ForEach(row, value => _ = value is null ? csv.Text("") : csv.Number(value.Value));
            csv.EndRow();
        }
        return text.ToString();

        static double?[] Each(Losses? losses) => [losses?.Reconstruction, losses?.Linearity, losses?.Prediction];
    }
}
