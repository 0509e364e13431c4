using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Workflows.Runs;

/// <summary>What some of the data is for.</summary>
internal enum Part
{
    Training,
    Validation,
    Test,
}

/// <summary>A config's data, split and ready to fit, whether it is in memory or stays in its files.</summary>
internal abstract class Dataset
{
    public abstract ColumnNames Columns { get; }

    /// <summary>What reading and splitting noticed.</summary>
    public IReadOnlyList<string> Warnings { get; set; } = [];

    /// <summary>A sentence on how the data is held, if that is not simply in memory.</summary>
    protected virtual string Manner => "";

    /// <summary>Null for a part that has no data.</summary>
    public abstract (long Rows, long Runs)? Size(Part part);

    /// <inheritdoc cref="Fitter.Resolve"/>
    public abstract RunConfig Resolve(RunConfig config);

    /// <inheritdoc cref="Fitter.Fit"/>
    public abstract Fit Fit(RunConfig config, FitContext context);

    /// <summary>Null for a part that has no data.</summary>
    public abstract Scores? Score(KoopmanModel model, Part part, EvaluationOptions options);

    /// <inheritdoc cref="StoredResiduals.Measure(KoopmanModel, DataSplit, EvaluationMode)"/>
    public abstract double[]? Residuals(Fit fit);

    /// <summary>What a fit's report shows.</summary>
    public abstract Exhibit Exhibit(Fit fit);

    public string Describe() =>
        $"Data: {Wording.Count(Columns.States.Count, "state")}; "
        + string.Join(
            "; ",
            from part in Enum.GetValues<Part>()
            let size = Size(part)
            where size is not null
            select $"{ValueFormat.Word(part)} {Wording.Count(size.Value.Rows, "row")} in {Wording.Count(size.Value.Runs, "run")}"
        )
        + "."
        + Manner;

    protected static (long Rows, long Runs)? Size(Trajectories? runs) =>
        runs is null ? null : (runs.Sum(run => (long)run.Length), runs.Count);
}

/// <summary>Data in memory.</summary>
internal sealed class LoadedDataset(DataSplit split) : Dataset
{
    public override ColumnNames Columns => split.Train.Columns;

    public override (long Rows, long Runs)? Size(Part part) => Size(Runs(part));

    public override RunConfig Resolve(RunConfig config) => Fitter.Resolve(config, split);

    public override Fit Fit(RunConfig config, FitContext context) => Fitter.Fit(config, split, context);

    public override Scores? Score(KoopmanModel model, Part part, EvaluationOptions options) =>
        Runs(part) is { } runs ? Evaluator.Score(model, runs, options) : null;

    public override double[]? Residuals(Fit fit) =>
        StoredResiduals.Measure(fit.Model, split, fit.Config.Evaluation.Mode);

    public override Exhibit Exhibit(Fit fit) => new(split, fit.Config.Evaluation, fit.Model);

    private Trajectories? Runs(Part part) =>
        part == Part.Training ? split.Train
        : part == Part.Validation ? split.Validation
        : split.Test;
}
