using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>
/// Sums over forecasts, from which the scores follow. Each piece of the work has its own, and they are added in order.
/// </summary>
/// <param name="Squares">The squared errors of each step.</param>
/// <param name="Reached">How many forecasts have each step.</param>
/// <param name="ChannelSquares">The squared errors of each channel.</param>
/// <param name="Means">The mean of each channel's truth.</param>
/// <param name="Scatter">The squared deviations of each channel's truth from its mean.</param>
internal sealed record ErrorSums(
    double[] Squares,
    long[] Reached,
    double[] ChannelSquares,
    double[] Means,
    double[] Scatter
)
{
    /// <summary>The rows scored.</summary>
    public long Rows { get; set; }

    public double TruthSquares { get; set; }

    /// <summary>The sum of |error| / |truth| over the <see cref="NonZero"/> true values.</summary>
    public double Ratios { get; set; }

    public long NonZero { get; set; }

    private int Channels => Means.Length;

    /// <summary>Sums that tell so many steps apart. Any later steps count with the last of them.</summary>
    public static ErrorSums Empty(int steps, int channels) =>
        new(new double[steps], new long[steps], new double[channels], new double[channels], new double[channels]);

    /// <summary>Adds the rows of a forecast that follow its first <paramref name="done"/> steps.</summary>
    public void Add(ReadOnlySpan<double> forecast, ReadOnlySpan<double> truth, Angles angles, long done = 0) =>
        AddRows(forecast, Channels, truth, angles, done);

    /// <summary>Adds a forecast that is the same row at every step.</summary>
    public void AddRepeated(ReadOnlySpan<double> row, ReadOnlySpan<double> truth, Angles angles) =>
        AddRows(row, 0, truth, angles, 0);

    /// <summary>Adds other sums, of no more steps, to these, and returns these.</summary>
    public ErrorSums Add(ErrorSums other)
    {
        if (other.Rows == 0)
            return this;
        for (int step = 0; step < other.Squares.Length; step++)
        {
            Squares[step] += other.Squares[step];
            Reached[step] += other.Reached[step];
        }
        // The scatter of two sets together is their own, and that of their means about the common one.
        double share = (double)other.Rows / (Rows + other.Rows);
        for (int channel = 0; channel < Channels; channel++)
        {
            double shift = other.Means[channel] - Means[channel];
            ChannelSquares[channel] += other.ChannelSquares[channel];
            Scatter[channel] += other.Scatter[channel] + (shift * shift * Rows * share);
            Means[channel] += shift * share;
        }
        Rows += other.Rows;
        TruthSquares += other.TruthSquares;
        Ratios += other.Ratios;
        NonZero += other.NonZero;
        return this;
    }

    public Scores ToScores(string[] warnings) =>
        new()
        {
            Mse = Squares.Sum() / Rows / Channels,
            RelativeL2 = Math.Sqrt(Squares.Sum() / TruthSquares),
            Anae = 100 * Ratios / NonZero,
            MseByStep = [.. Squares.Select((sum, step) => sum / ((double)Reached[step] * Channels))],
            Rmse = [.. ChannelSquares.Select(sum => Math.Sqrt(sum / Rows))],
            Fit = [.. ChannelSquares.Zip(Scatter, Fit)],
            Windows = Reached.FirstOrDefault(),
            Warnings = warnings,
        };

    /// <summary>100 · (1 − ‖error‖ / ‖truth − its mean‖), which has no value where the truth is constant.</summary>
    private static double Fit(double squares, double scatter) =>
        scatter > 0 ? 100 * (1 - Math.Sqrt(squares / scatter)) : double.NaN;

    private void AddRows(
        ReadOnlySpan<double> forecast,
        int stride,
        ReadOnlySpan<double> truth,
        Angles angles,
        long done
    )
    {
        int rows = truth.Length / Channels;
        for (int row = 0; row < rows; row++)
        {
            int step = (int)Math.Min(done + row, Squares.Length - 1);
            var measured = truth.Slice(row * Channels, Channels);
            AddRow(angles.Near(forecast.Slice(row * stride, Channels), measured), measured, step);
        }
        TruthSquares += Blas.Dot(truth, truth);
    }

    private void AddRow(ReadOnlySpan<double> forecast, ReadOnlySpan<double> truth, int step)
    {
        Rows++;
        Reached[step]++;
        double weight = 1.0 / Rows;
        double squares = 0;
        double ratios = 0;
        int nonZero = 0;
        for (int channel = 0; channel < truth.Length; channel++)
        {
            double value = truth[channel];
            double error = forecast[channel] - value;
            squares += error * error;
            ChannelSquares[channel] += error * error;
            if (value != 0)
            {
                ratios += Math.Abs(error / value);
                nonZero++;
            }

            // Welford's update, with which a large mean costs no digits.
            double deviation = value - Means[channel];
            Means[channel] += weight * deviation;
            Scatter[channel] += deviation * (value - Means[channel]);
        }
        Squares[step] += squares;
        Ratios += ratios;
        NonZero += nonZero;
    }
}
