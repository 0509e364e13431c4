using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// A channel that is measured from <paramref name="Lowest"/> up to one turn above it, where it wraps.
/// </summary>
/// <param name="Channel">Its place in a row.</param>
/// <param name="Turn">A whole turn in its units, such as 360.</param>
/// <param name="Lowest">Its lowest value, such as 0 or −180.</param>
internal readonly record struct Angle(int Channel, double Turn, double Lowest)
{
    /// <summary>The same direction, within half a turn of a reference.</summary>
    public double Near(double value, double reference) => value - (Turn * Math.Round((value - reference) / Turn));
}

/// <summary>The channels of a model that wrap.</summary>
internal sealed record Angles(Angle[] Items)
{
    public static Angles None { get; } = new([]);

    public bool IsEmpty => Items.Length == 0;

    /// <summary>
    /// Moves the angles in some rows by whole turns, so that their errors are taken the short way round.
    /// </summary>
    public void MoveNear(Span<double> rows, ReadOnlySpan<double> truth, int channels)
    {
        foreach (var angle in Items)
        {
            for (int i = angle.Channel; i < truth.Length; i += channels)
                rows[i] = angle.Near(rows[i], truth[i]);
        }
    }

    /// <summary>
    /// A row that stands for a forecast, with its angles near the truth's. Without angles it is not copied.
    /// </summary>
    public ReadOnlySpan<double> Near(ReadOnlySpan<double> row, ReadOnlySpan<double> truth)
    {
        if (IsEmpty)
            return row;
        double[] moved = [.. row];
        MoveNear(moved, truth, moved.Length);
        return moved;
    }

    /// <summary>Whether an angle jumps from one row to the next.</summary>
    public bool WrapsBetween(ReadOnlySpan<double> row, ReadOnlySpan<double> next)
    {
        foreach (var (channel, turn, _) in Items)
        {
            if (Math.Abs(next[channel] - row[channel]) > turn / 2)
                return true;
        }
        return false;
    }

    /// <summary>
    /// The stretches of some runs between wraps. An eigenfunction may jump at a wrap, and be true all the same.
    /// </summary>
    public Trajectories BetweenWraps(Trajectories data, double dt)
    {
        return IsEmpty ? data : new(data.SelectMany(Stretches), dt, data.Columns);

        IEnumerable<Trajectory> Stretches(Trajectory run)
        {
            int first = 0;
            for (int row = 1; row <= run.Length; row++)
            {
                if (row < run.Length && !WrapsBetween(run.X.Row(row - 1), run.X.Row(row)))
                    continue;
                yield return run.Slice(first, row - first, dt);
                first = row;
            }
        }
    }

    /// <summary>A model that was fitted to unwrapped angles, made to take and to give wrapped ones.</summary>
    public ModelParts AddTo(ModelParts model)
    {
        var layout = model.Layout;
        var row = new StateLayout(layout.Channels, Inputs: 0, Delays: 0);
        return model with
        {
            Angles = this,
            Encoder = new(layout.EncoderSize, Unwrapping(layout), model.Encoder),
            Decoder = model.Decoder.Then(Unwrapping(row)),
        };
    }

    /// <summary>
    /// Brings the newest value of each angle into its range, and each earlier one within half a turn of the next. With
    /// the turn T, the turns that are taken off the value r are the sum, from r to the newest, of
    /// <code>⌊(x[r] − x[r + 1]) / T + ½⌋,   and for the newest   ⌊(x[r] − lowest) / T⌋</code>
    /// </summary>
    private Wrap Unwrapping(StateLayout layout)
    {
        int counts = Items.Length * layout.OutputRows;
        var weights = new Mat<double>(counts, layout.EncoderSize);
        double[] bias = new double[counts];
        var shifts = new Mat<double>(layout.EncoderSize, counts);
        foreach (var (index, (channel, turn, lowest)) in Items.Index())
        {
            for (int row = 0; row < layout.OutputRows; row++)
            {
                int count = (index * layout.OutputRows) + row;
                bool isNewest = row == layout.Delays;
                weights[count, (row * layout.Channels) + channel] = 1 / turn;
                if (!isNewest)
                    weights[count, ((row + 1) * layout.Channels) + channel] = -1 / turn;
                bias[count] = isNewest ? -lowest / turn : 0.5;
                for (int earlier = 0; earlier <= row; earlier++)
                    shifts[(earlier * layout.Channels) + channel, count] = -turn;
            }
        }
        return new(new(weights, bias), shifts);
    }
}
