using System.Collections;
using System.Diagnostics.CodeAnalysis;
using KoopmanNet.Data;

namespace KoopmanNet;

/// <summary>Runs of one system, with the same columns. No fit or score pairs rows across two of them.</summary>
[SuppressMessage("Naming", "CA1710", Justification = "The plural is the word that users know.")]
public sealed class Trajectories : IReadOnlyList<Trajectory>
{
    private readonly Trajectory[] items;
    private readonly Lazy<TimeGrid> grid;
    private readonly Lazy<double?> commonGap;

    /// <summary>Gathers runs.</summary>
    /// <param name="runs">One or more, of any lengths.</param>
    /// <param name="dt">
    /// The step of the model. The default is the most common gap between rows, or 1 without times.
    /// </param>
    /// <param name="columns">The names of the columns.</param>
    public Trajectories(IEnumerable<Trajectory> runs, double? dt = null, ColumnNames? columns = null)
    {
        items = [.. runs];
        if (items.Length == 0)
            throw new KoopmanException("There are no trajectories. Give at least one.");
        KoopmanException.Require(
            dt is null || (dt > 0 && double.IsFinite(dt.Value)),
            "data.dt",
            $"dt is {dt}, but must be a positive number."
        );
        int states = items[0].X.Cols;
        int inputs = items[0].U.Cols;
        if (items.FirstOrDefault(run => run.X.Cols != states || run.U.Cols != inputs) is { } odd)
        {
            throw new KoopmanException(
                $"There are {odd.X.Cols} states and {odd.U.Cols} inputs at {odd.Locate(0)}, "
                    + $"but {states} and {inputs} at {items[0].Locate(0)}. Give every run the same columns."
            );
        }
        Columns = (columns ?? new()).Complete(states, inputs);
        GivenDt = dt;
        grid = new(() => new(items, dt));
        commonGap = new(() => Data.CommonGap.Of(items)?.Dt);
    }

    /// <summary>The names of the columns.</summary>
    public ColumnNames Columns { get; }

    /// <summary>The step between the rows that a fit pairs.</summary>
    /// <exception cref="KoopmanException">The rows are unevenly spaced, and no dt was given.</exception>
    public double Dt => GivenDt ?? Grid.Dt;

    /// <summary>What the reader of the data noticed.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <inheritdoc/>
    public int Count => items.Length;

    /// <summary>The step that the caller gave, as against one found from the rows.</summary>
    internal double? GivenDt { get; }

    /// <summary>Marks a part of irregular data, in which a few gaps may be alike by chance.</summary>
    internal bool IsScattered { get; init; }

    /// <summary>The most common gap between rows, or null where they are irregular.</summary>
    internal double? CommonGap => IsScattered ? null : commonGap.Value;

    internal bool HasCommonGap => CommonGap is not null;

    /// <summary>
    /// The evenly spaced stretches, found on first use: single states and irregular runs never need them.
    /// </summary>
    internal TimeGrid Grid => grid.Value;

    /// <inheritdoc/>
    public Trajectory this[int index] => items[index];

    /// <summary>
    /// Holds out whole runs where there are ten or more, and else the tail of each. The choice is always the same. Data
    /// too small to split is all for training, with a warning.
    /// </summary>
    /// <param name="validation">The share for choosing between models.</param>
    /// <param name="test">The share for the final score.</param>
    /// <param name="delays">The delays of the model, whose history each part must hold.</param>
    public DataSplit Split(double validation = 0.1, double test = 0.1, int delays = 0) =>
        DataSplit.Of(this, validation, test, delays);

    /// <inheritdoc/>
    public IEnumerator<Trajectory> GetEnumerator() => items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>
    /// Each trajectory as one run, however its rows are spaced. Their indexes are the trajectory's, not the run's.
    /// </summary>
    internal Run[] WholeRuns() => [.. items.Select((run, i) => new Run(run.X, run.U, Start: 0, Source: i))];

    /// <summary>
    /// Whether the rows are on no grid that holds this step. Data with inputs that was given the step can only be
    /// stepped through.
    /// </summary>
    internal bool IsIrregularAt(double? dt)
    {
        if (dt is not null && GivenDt == dt && Columns.Inputs.Count > 0)
            return false;
        if (CommonGap is not { } gap)
            return true;
        if (dt is not { } step || items.Any(run => run.T is null))
            return false;
        return Math.Abs(Math.IEEERemainder(step, gap)) > TimeGrid.Jitter * step;
    }

    /// <summary>Refuses data whose columns cannot be a model's.</summary>
    internal void RequireColumns(ColumnNames model)
    {
        if (Columns.States.Count != model.States.Count || Columns.Inputs.Count != model.Inputs.Count)
        {
            throw new KoopmanException(
                $"The data has {Columns.States.Count} states and {Columns.Inputs.Count} inputs, "
                    + $"but the model has {model.States.Count} and {model.Inputs.Count}. "
                    + "Give it the columns that it was trained on."
            );
        }
        RequireOrder(Columns.States, model.States);
        RequireOrder(Columns.Inputs, model.Inputs);

        static void RequireOrder(IReadOnlyList<string> given, IReadOnlyList<string> wanted)
        {
            if (given.SequenceEqual(wanted) || !given.ToHashSet().SetEquals(wanted))
                return;
            throw new KoopmanException(
                "The data has the model's columns in another order. "
                    + $"Put them in this one: {string.Join(", ", wanted.Take(20))}."
            );
        }
    }

    /// <summary>The same rows, paired at a model's step.</summary>
    internal Trajectories AtStep(double dt)
    {
        bool hasThatStep = GivenDt is { } given ? given == dt : HasCommonGap && Grid.Dt == dt;
        return hasThatStep ? this : new(items, dt, Columns) { Warnings = Warnings };
    }
}
