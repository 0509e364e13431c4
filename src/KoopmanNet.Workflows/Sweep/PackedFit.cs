using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Sweep;

/// <summary>A fit as it travels between ranks and waits on disk. Its members' names are those of that file.</summary>
internal sealed record PackedFit(byte[] Model, double Seconds, PackedTraining? Training)
{
    /// <summary>The config as YAML, if it had keys that were auto.</summary>
    public string? Chosen { get; init; }

    public IReadOnlyList<string> Choices { get; init; } = [];

    public static PackedFit Of(Fit fit, bool hadAuto)
    {
        using var model = new MemoryStream();
        fit.Model.Save(model);
        return new(model.ToArray(), fit.Seconds, PackedTraining.Of(fit.Training))
        {
            Chosen = hadAuto ? ConfigWriter.ToYaml(fit.Config) : null,
            Choices = fit.Choices,
        };
    }

    public Fit Unpack(RunConfig config)
    {
        if (Chosen is not null)
            config = ResumeCheck.Parse(Chosen, "the trial's config").Settled() with { Data = config.Data };
        var model = KoopmanModel.Load(new MemoryStream(Model));
        config = config with { Evaluation = config.Evaluation.WithChosenReencoding(model.ReencodeEvery) };
        return new(model, config, Seconds, Training?.Unpack(model)) { Choices = Choices };
    }
}

/// <summary>A <see cref="TrainingResult"/> without its model.</summary>
internal sealed record PackedTraining(
    IReadOnlyList<HistoryEntry> History,
    int Steps,
    int BestStep,
    TrainingEngine Engine,
    StopReason StopReason,
    IReadOnlyList<string> Warnings
)
{
    public static PackedTraining? Of(TrainingResult? result) =>
        result is null
            ? null
            : new(result.History, result.Steps, result.BestStep, result.Engine, result.StopReason, result.Warnings);

    public TrainingResult Unpack(KoopmanModel model) =>
        new()
        {
            Model = model,
            History = History,
            Steps = Steps,
            BestStep = BestStep,
            Engine = Engine,
            StopReason = StopReason,
            Warnings = Warnings,
        };
}
