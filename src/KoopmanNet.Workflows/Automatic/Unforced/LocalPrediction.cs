using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Report;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Asks whether a state tells what comes next, without supposing any form of model: the change after each of some
/// states is predicted by a linear fit to the changes after its nearest neighbours. Where a variable is hidden,
/// neighbours go different ways.
/// </summary>
internal sealed class LocalPrediction
{
    private const int MostPoints = 5_000;
    private const int MostQueries = 150;
    private const int NeighboursPerUnknown = 4;
    private const int ManyNeighbours = 150;

    // A long history is seen at this many evenly spread rows.
    private const int MostRows = 4;

    // Delayed states get this noise, so that a history is not trusted for digits that no sensor has.
    private const double DelayNoise = 1e-3;

    // The worst predictions are those at the edge of the data, where there are no neighbours on one side.
    private const double KeptShare = 0.9;

    private readonly (int Run, int Row)[] places;
    private readonly Mat<double> states;
    private readonly Mat<double> changes;
    private readonly int exclusion;

    public LocalPrediction(Motion motion, int history, int lead)
    {
        var scales = motion.Scales;
        var read = scales.Quantities.Where((_, i) => !motion.IsOnlyNoise(i));
        (int Index, double Deviation)[] channels =
        [
            .. read.SelectMany(each => Enumerable.Range(each.First, each.Count).Select(i => (i, each.Deviation))),
        ];
        int[] backs = [.. Enumerable.Range(0, MostRows).Select(i => i * history / (MostRows - 1)).Distinct()];

        var windows = new Windows(motion.Runs, new(scales.Means.Length, Inputs: 0, history), span: lead);
        int count = (int)Math.Min(windows.Count, MostPoints);
        places = [.. Enumerable.Range(0, count).Select(i => windows[i * windows.Count / count])];
        var random = new Rng(0);
        states = Mat.Build(count, backs.Length * channels.Length, (point, j) =>
            Value(point, -backs[j / channels.Length], j % channels.Length)
            + (history > 0 ? DelayNoise * random.Normal() : 0)
        );
        changes = Mat.Build(count, channels.Length, (point, j) => Value(point, lead, j) - Value(point, 0, j));

        // Rows just before and after a state go its way whatever is hidden.
        exclusion = Math.Max(history + lead, motion.TimeScale.Steps / 4);

        double Value(int point, int offset, int channel)
        {
            var (run, row) = places[point];
            var (index, deviation) = channels[channel];
            return (windows.Runs[run].X[row + history + offset, index] - scales.Means[index]) / deviation;
        }
    }

    /// <summary>
    /// The squared error over the squared change, in the worst channel. It is 1 where there is too little data. Few
    /// neighbours follow a curved law, and many see through noise, so the best of some numbers counts.
    /// </summary>
    public double UnexplainedShare()
    {
        int few = NeighboursPerUnknown * (states.Cols + 1);
        if (states.Rows < 2 * few)
            return 1;
        int[] queries = Thinning.Spread(states.Rows, MostQueries);
        int[][] neighbours = new int[queries.Length][];
        Cores.For(queries.Length, i => neighbours[i] = Nearest(queries[i], Math.Max(few, ManyNeighbours)));
        int[] usable = [.. Enumerable.Range(0, queries.Length).Where(i => neighbours[i].Length >= few)];
        if (usable.Length == 0)
            return 1;

        var everywhere = Fit([.. Enumerable.Range(0, states.Rows)]);
        Func<int, Mat<double>>[] fits = [i => Fit(neighbours[i][..few]), i => Fit(neighbours[i]), _ => everywhere];
        return fits.Min(fit => Share([.. usable.Select(i => (queries[i], SquaredErrors(queries[i], fit(i))))]));
    }

    private double Share((int Point, double[] Errors)[] outcomes)
    {
        int count = (int)Math.Ceiling(KeptShare * outcomes.Length);
        var kept = outcomes.OrderBy(outcome => outcome.Errors.Sum()).Take(count).ToArray();
        return Enumerable.Range(0, changes.Cols).Max(OfChannel);

        double OfChannel(int channel)
        {
            double change = kept.Sum(outcome => Math.Pow(changes[outcome.Point, channel], 2));
            return change > 0 ? Math.Min(1, kept.Sum(outcome => outcome.Errors[channel]) / change) : 0;
        }
    }

    private int[] Nearest(int point, int most)
    {
        var others = Enumerable.Range(0, states.Rows).Where(other => IsApart(point, other));
        return [.. others.OrderBy(other => SquaredDistance(point, other)).Take(most)];
    }

    /// <summary>The coefficients of [1, state] that give the changes after some points best.</summary>
    private Mat<double> Fit(int[] points)
    {
        var targets = Mat.Build(points.Length, changes.Cols, (i, j) => changes[points[i], j]);
        return LeastSquares.Solve(Regressors(points), targets, points.Length).X;
    }

    private Mat<double> Regressors(int[] points) =>
        Mat.Build(points.Length, states.Cols + 1, (i, j) => j == 0 ? 1 : states[points[i], j - 1]);

    private double[] SquaredErrors(int point, Mat<double> fit)
    {
        var predicted = Regressors([point]) * fit;
        return [.. Enumerable.Range(0, changes.Cols).Select(j => Math.Pow(predicted[0, j] - changes[point, j], 2))];
    }

    private bool IsApart(int point, int other) =>
        places[point].Run != places[other].Run || Math.Abs(places[point].Row - places[other].Row) > exclusion;

    private double SquaredDistance(int point, int other)
    {
        var first = states.Row(point);
        var second = states.Row(other);
        double sum = 0;
        for (int j = 0; j < first.Length; j++)
            sum += (first[j] - second[j]) * (first[j] - second[j]);
        return sum;
    }
}
