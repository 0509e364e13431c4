namespace KoopmanNet.Analysis;

/// <summary>
/// How much each measured quantity varies in the training data, so that errors in different units can be weighed
/// together. Each channel is a quantity of its own, but the channels that sample one field are one quantity.
/// </summary>
internal sealed class ChannelScales
{
    /// <summary>An NMSE below this is rounding, in any units.</summary>
    public const double RoundingNmse = 1e-22;

    private const int FewestFieldChannels = 17;

    // A deviation below this share of the mean is rounding.
    private const double Rounding = 1e-13;

    /// <param name="means">The mean of each channel.</param>
    /// <param name="deviations">The standard deviation of each channel.</param>
    /// <param name="grid">The grid that the channels lie on, if it is known.</param>
    public ChannelScales(double[] means, double[] deviations, FieldGrid? grid = null)
    {
        Means = means;
        double[] motion = [.. deviations.Select((spread, i) => spread > Rounding * Math.Abs(means[i]) ? spread : 0)];
        Quantity[] moving =
        [
            .. Groups(motion, grid)
                .Select(group => new Quantity(
                    group.First,
                    group.Count,
                    RootMeanSquare(motion, group.First, group.Count)
                ))
                .Where(quantity => quantity.Deviation > 0),
        ];
        Quantities = moving.Length > 0 ? moving : [new Quantity(0, means.Length, Deviation: 1)];
    }

    /// <summary>The mean of each channel.</summary>
    public double[] Means { get; }

    /// <summary>Those that vary. If none does, all the channels are one quantity of deviation 1.</summary>
    public IReadOnlyList<Quantity> Quantities { get; }

    /// <summary>The scales of some training data.</summary>
    public static ChannelScales Of(Trajectories train)
    {
        int channels = train.Columns.States.Count;
        double[] means = new double[channels];
        double[] scatter = new double[channels];
        long rows = 0;
        foreach (var run in train)
        {
            for (int row = 0; row < run.Length; row++)
            {
                rows++;
                AddRow(run.X.Row(row), 1.0 / rows, means, scatter);
            }
        }
        return new(means, [.. scatter.Select(sum => Math.Sqrt(sum / rows))], train.Columns.Grid);
    }

    /// <summary>Whether channels look like one field: many, and neighbours of about the same deviation.</summary>
    public static bool LookLikeField(IReadOnlyList<double> deviations)
    {
        var neighbours = deviations.Zip(deviations.Skip(1));
        int jumps = neighbours.Count(pair => pair.First > 3 * pair.Second || pair.Second > 3 * pair.First);
        return deviations.Count >= FewestFieldChannels && jumps <= deviations.Count / 10;
    }

    /// <summary>
    /// The normalised mean squared error, by which steps, trials and candidates are chosen:
    /// <code>NMSE = (mean over quantities of RMSE / deviation)²</code>
    /// No change of units alters it, and for one quantity it is the mse over the variance. The mean is of the roots, so
    /// that a channel of pure noise, whose error no model lowers, does not drown the others. It is infinite, and never
    /// NaN, for a forecast that overflowed.
    /// </summary>
    public double Nmse(Scores scores) => Nmse(scores.Rmse);

    /// <summary>The same, from the root mean squared error of each channel.</summary>
    public double Nmse(IReadOnlyList<double> rmse)
    {
        if (!rmse.All(double.IsFinite))
            return double.PositiveInfinity;
        double mean = Nrmse(rmse).Average();
        return mean * mean;
    }

    /// <summary>Each quantity's root mean squared error over its deviation.</summary>
    public double[] Nrmse(IReadOnlyList<double> rmse) =>
        [.. Quantities.Select(quantity => RootMeanSquare(rmse, quantity.First, quantity.Count) / quantity.Deviation)];

    /// <summary>Adds the squared errors of one row to a sum for each quantity.</summary>
    public void AddSquaredErrors(ReadOnlySpan<double> forecast, ReadOnlySpan<double> truth, Span<double> sums)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            var (first, count, _) = Quantities[i];
            for (int channel = first; channel < first + count; channel++)
            {
                double error = forecast[channel] - truth[channel];
                sums[i] += error * error;
            }
        }
    }

    /// <summary>The NMSE from the sums of <see cref="AddSquaredErrors"/> over so many rows.</summary>
    public double NmseOfSums(double[] sums, long rows)
    {
        double mean = Quantities
            .Zip(sums, (each, sum) => Math.Sqrt(sum / rows / each.Count) / each.Deviation)
            .Average();
        return double.IsNaN(mean) ? double.PositiveInfinity : mean * mean;
    }

    /// <summary>Welford's update, with which a large mean costs no digits.</summary>
    private static void AddRow(ReadOnlySpan<double> row, double weight, double[] means, double[] scatter)
    {
        for (int channel = 0; channel < row.Length; channel++)
        {
            double deviation = row[channel] - means[channel];
            means[channel] += weight * deviation;
            scatter[channel] += deviation * (row[channel] - means[channel]);
        }
    }

    private static IEnumerable<(int First, int Count)> Groups(double[] deviations, FieldGrid? grid)
    {
        if (grid is not null)
        {
            var variables = Enumerable.Range(0, grid.Variables.Count).Select(grid.ValuesOf);
            return variables.Select(values => (values.First * grid.Parts, values.Count * grid.Parts));
        }
        if (LookLikeField(deviations))
            return [(0, deviations.Length)];
        return Enumerable.Range(0, deviations.Length).Select(channel => (channel, 1));
    }

    private static double RootMeanSquare(IReadOnlyList<double> values, int first, int count)
    {
        double sum = 0;
        for (int i = first; i < first + count; i++)
            sum += values[i] * values[i];
        return Math.Sqrt(sum / count);
    }

    /// <summary>Neighbouring channels in one unit, and the root mean square of their standard deviations.</summary>
    internal readonly record struct Quantity(int First, int Count, double Deviation);
}
