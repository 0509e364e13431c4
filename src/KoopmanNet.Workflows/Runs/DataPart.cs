using KoopmanNet.Analysis;

namespace KoopmanNet.Workflows.Runs;

/// <summary>The training, validation or test rows, whether they are in memory or stay in their files.</summary>
internal abstract class DataPart
{
    public abstract ColumnNames Columns { get; }

    public abstract long Rows { get; }

    public abstract long Runs { get; }

    /// <summary>The rows of the longest evenly spaced stretch, or null where the rows are on no grid.</summary>
    public abstract long? LongestStretch { get; }

    /// <summary>How much each channel varies.</summary>
    public abstract ChannelScales Scales { get; }

    /// <summary>The longest horizon that the part holds after so many rows of history.</summary>
    public abstract long MostSteps(int history);

    /// <summary>
    /// Rows in memory that stand for the part: all of them, or else some windows of at most so many steps. Only the
    /// first rank's are spread over the whole part, so what follows from them must be <see cref="Agreed"/>.
    /// </summary>
    public abstract Trajectories Sample(int history, int mostSteps);

    /// <summary>The first rank's value.</summary>
    public virtual int Agreed(int value) => value;

    /// <summary>Fits DMD, or EDMD if there is a dictionary.</summary>
    public abstract KoopmanModel Fit(DictionaryOptions? dictionary, DmdOptions options, CancellationToken cancellation);

    public abstract Scores Score(KoopmanModel model, EvaluationOptions options);

    /// <summary>The scores of a simulation, in which a run too long for memory may be cut into pieces.</summary>
    public virtual Scores SimulateInPieces(KoopmanModel model, EvaluationOptions options) => Score(model, options);

    /// <summary>The residual of each of a model's eigenpairs, or null where no rows are one step apart.</summary>
    public abstract double[]? Residuals(KoopmanModel model);
}

/// <summary>Rows in memory.</summary>
internal sealed class LoadedPart(Trajectories data) : DataPart
{
    public Trajectories Data => data;

    public override ColumnNames Columns => data.Columns;

    public override long Rows => data.Sum(run => (long)run.Length);

    public override long Runs => data.Count;

    public override long? LongestStretch =>
        data.IsIrregularAt(data.GivenDt) ? null : data.Grid.Runs.Max(run => (int?)run.X.Rows) ?? 0;

    public override ChannelScales Scales => field ??= ChannelScales.Of(data);

    public override long MostSteps(int history) => Evaluator.MostSteps(data, history);

    public override Trajectories Sample(int history, int mostSteps) => data;

    public override KoopmanModel Fit(
        DictionaryOptions? dictionary,
        DmdOptions options,
        CancellationToken cancellation
    ) => dictionary is null ? Dmd.Fit(data, options, cancellation) : Edmd.Fit(data, dictionary, options, cancellation);

    public override Scores Score(KoopmanModel model, EvaluationOptions options) =>
        Evaluator.Score(model, data, options);

    public override double[]? Residuals(KoopmanModel model) => StoredResiduals.Measure(model, data);
}
