using KoopmanNet.Analysis;
using KoopmanNet.Numerics;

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

    /// <summary>Two rows: the lowest and the highest value of each channel, and then of each input.</summary>
    public abstract Mat<double> Bounds();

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

    public override Mat<double> Bounds()
    {
        int channels = Columns.States.Count;
        var bounds = new Mat<double>(2, channels + Columns.Inputs.Count);
        bounds.Row(0).Fill(double.PositiveInfinity);
        bounds.Row(1).Fill(double.NegativeInfinity);
        foreach (var run in data)
        {
            for (int row = 0; row < run.Length; row++)
            {
                Widen(run.X.Row(row), first: 0);
                Widen(run.U.Row(row), first: channels);
            }
        }
        return bounds;

        void Widen(ReadOnlySpan<double> values, int first)
        {
            var lowest = bounds.Row(0)[first..];
            var highest = bounds.Row(1)[first..];
            for (int i = 0; i < values.Length; i++)
            {
                // A run's last input acts on nothing, and may be missing.
                lowest[i] = double.MinNumber(lowest[i], values[i]);
                highest[i] = double.MaxNumber(highest[i], values[i]);
            }
        }
    }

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
