using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;
using KoopmanNet.Workflows.Use;

namespace KoopmanNet.Workflows;

/// <summary>A model's scores on a file.</summary>
public sealed class EvaluateResult
{
    private readonly KoopmanModel model;
    private readonly string name;

    internal EvaluateResult(KoopmanModel model, string file, EvaluateOptions asked)
    {
        this.model = model;
        name = Path.GetFileName(file);
        var data = ModelData.ForScoring(model, file, asked.DataKeys);
        Options = Complete(asked, model, data);
        Scores = Evaluator.Score(model, data, Options);
        Diverged = Divergence.IsShownBy(Scores, model);
        List<string> warnings = [.. data.Warnings, .. Scores.Warnings];
        if (Diverged)
            warnings.Add($"The forecasts diverge: their error is over {Divergence.Factor} times the size of the data.");
        Warnings = warnings;
    }

    /// <summary>The scores.</summary>
    public Scores Scores { get; }

    /// <summary>How they were made, with the training's settings filled in.</summary>
    public EvaluationOptions Options { get; }

    /// <summary>Whether the forecasts grow far beyond the data.</summary>
    public bool Diverged { get; }

    /// <summary>What reading the file and scoring it noticed.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The scores as lines of text.</summary>
    public string Summary => Invariant.Run(() => ModelText.ScoreTables(model.Columns, (name, Scores)));

    /// <summary>The scores as JSON, in which a number that is not finite is null.</summary>
    public string ToJson()
    {
        var json = Json.Of(Scores)!;
        json["states"] = Json.Strings(model.Columns.States);
        json["mode"] = ValueFormat.Word(Options.Mode);
        json["horizon"] = Options.Mode == EvaluationMode.Trajectories ? Scores.MseByStep.Count : null;
        json["warm_up"] = Options.Mode == EvaluationMode.States ? null : Options.HistoryOf(model.Parts.Layout) + 1;
        json["mse_by_step"] = Json.Numbers(Scores.MseByStep);
        return Json.Text(json);
    }

    private static EvaluationOptions Complete(EvaluateOptions asked, KoopmanModel model, Trajectories data)
    {
        var trained = ModelSettings.Evaluation(model);
        var mode = asked.Mode ?? (asked.Horizon is null ? trained.Mode : EvaluationMode.Trajectories);
        if (mode == EvaluationMode.Simulation && asked.Horizon is not null)
            throw new KoopmanException("A simulation forecasts each run whole, so it has no horizon. Leave one out.");
        if (mode == EvaluationMode.States && asked.WarmUp is not null)
            throw new KoopmanException("Single states are no run, so they have no warm-up. Choose another mode.");

        var options = new EvaluationOptions
        {
            Mode = mode,
            WarmUp = asked.WarmUp ?? trained.WarmUp,
            ReencodeEvery = asked.ReencodeEvery ?? trained.ReencodeEvery.Steps ?? model.ReencodeEvery,
        };
        if (mode != EvaluationMode.Trajectories)
            return options;
        return options with
        {
            Horizon = asked.Horizon ?? trained.HorizonWithin(data, options.HistoryOf(model.Parts.Layout)),
        };
    }
}
