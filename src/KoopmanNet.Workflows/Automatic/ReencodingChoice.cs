using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>How often a fitted model is to re-encode.</summary>
/// <param name="Steps">The steps between encodings, or 0 for never.</param>
/// <param name="Explanation">A sentence on the choice, if there was one to make.</param>
internal sealed record ReencodingChoice(int Steps, params IReadOnlyList<string> Explanation)
{
    /// <summary>
    /// What the model is to say of itself, if its long forecasts blow up at any period that is accurate.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The model, as it is to forecast.</summary>
    public KoopmanModel ApplyTo(KoopmanModel model) =>
        Warnings.Count == 0
            ? model.WithReencoding(Steps)
            : model.With(model.Parts with { ReencodeEvery = Steps, Warnings = [.. model.Parts.Warnings, .. Warnings] });

    /// <summary>
    /// A network's best step is picked before its period is known. One without delays can re-encode, and so is not
    /// judged on longer stretches than those that it trains on: its error on them says little of its training.
    /// </summary>
    public static RunConfig WhileTraining(RunConfig config)
    {
        var evaluation = config.Evaluation;
        bool isOpen = evaluation is { ReencodeEvery.Steps: null, ReencodeWhileFitting: null };
        bool isScoredBeyondTraining = config.Model.IsTrained && config.Training.Horizon < evaluation.Horizon;
        if (!isOpen || !isScoredBeyondTraining || config.Model.History > 0)
            return config;
        return config with { Evaluation = evaluation with { ReencodeWhileFitting = config.Training.Horizon } };
    }

    /// <summary>
    /// The config's number, or else the best on the validation data, or failing that on the training data.
    /// </summary>
    public static ReencodingChoice Of(KoopmanModel model, RunConfig config, Dataset data)
    {
        if (config.Evaluation.ReencodeEvery.Steps is { } given)
            return new(given);
        // Such a model's encoder gives back the observables that its decoder was given.
        var parts = model.Parts;
        if (parts.Encoder.IsAffine && parts.Decoder.IsAffine && parts.Layout.History == 0)
            return new(0);

        bool isPlant = config.Evaluation.Mode == EvaluationMode.Simulation && parts.Layout.Inputs > 0;
        var choice = isPlant ? BySimulation(model, config, data) : ByLeadTime(model, config, data);
        return choice with { Steps = data.Training.Agreed(choice.Steps) };
    }

    private static ReencodingChoice BySimulation(KoopmanModel model, RunConfig config, Dataset data)
    {
        var options = config.Evaluation.ToOptions();
        int history = options.HistoryOf(model.Parts.Layout);
        var samples = new DataSplit(
            data.Training.Sample(history, ReencodingSearch.LongestStretch),
            data.Validation?.Sample(history, ReencodingSearch.LongestStretch)
        );
        return SimulatedReencoding.Choose(model, samples, options, data.Training.Scales);
    }

    private static ReencodingChoice ByLeadTime(KoopmanModel model, RunConfig config, Dataset data)
    {
        var parts = model.Parts;
        bool isHeldOut = data.Validation is not null && config.Evaluation.Mode != EvaluationMode.States;
        var part = isHeldOut ? data.Validation! : data.Training;
        int history = config.Evaluation.ToOptions().HistoryOf(parts.Layout);
        var sample = part.Sample(history, ReencodingSearch.LongestStretch);
        Run[] runs = parts.GoesByIndex(sample) ? [] : sample.AtStep(model.Dt).Grid.Runs;
        if (ForecastSample.Reach(runs, history) < 1)
            return new(0, "Forecasts never re-encode: there are no evenly spaced rows to choose on.");

        int horizon = config.Training.Horizon ?? config.Evaluation.Horizon ?? Evaluator.UsualHorizon;
        var search = new ReencodingSearch(model, runs, history, data.Training.Scales, horizon)
        {
            IsHeldOut = isHeldOut,
        };
        return search.Run().Explained();
    }
}
