using KoopmanNet.Numerics;

namespace KoopmanNet.Analysis;

/// <summary>Sums over windows, from which the scores follow. Each piece of the work has its own, and they are added in order.</summary>
/// <param name="Squares">The squared errors of each step.</param>
/// <param name="Channels">The numbers in a row.</param>
internal sealed record ErrorSums(double[] Squares, int Channels)
{
    public double TruthSquares { get; set; }

    /// <summary>The sum of |error| / |truth| over the <see cref="NonZero"/> true values.</summary>
    public double Ratios { get; set; }

    public long NonZero { get; set; }

    public long Windows { get; set; }

    public static ErrorSums Empty(int steps, int channels) => new(new double[steps], channels);

    public void Add(ReadOnlySpan<double> forecast, ReadOnlySpan<double> truth) => Add(forecast, Channels, truth);

    /// <summary>Adds a forecast that is the same row at every step.</summary>
    public void AddRepeated(ReadOnlySpan<double> row, ReadOnlySpan<double> truth) => Add(row, 0, truth);

    /// <summary>Adds other sums to these, and returns these.</summary>
    public ErrorSums Add(ErrorSums other)
    {
        for (int step = 0; step < Squares.Length; step++)
            Squares[step] += other.Squares[step];
        (TruthSquares, Ratios, NonZero, Windows) = (
            TruthSquares + other.TruthSquares,
            Ratios + other.Ratios,
            NonZero + other.NonZero,
            Windows + other.Windows
        );
        return this;
    }

    public Scores ToScores(string[] warnings)
    {
        double perStep = (double)Windows * Channels;
        return new()
        {
            Mse = Squares.Average() / perStep,
            RelativeL2 = Math.Sqrt(Squares.Sum() / TruthSquares),
            Anae = 100 * Ratios / NonZero,
            MseByStep = [.. Squares.Select(sum => sum / perStep)],
            Windows = Windows,
            Warnings = warnings,
        };
    }

    private void Add(ReadOnlySpan<double> forecast, int stride, ReadOnlySpan<double> truth)
    {
        var (squares, ratios, nonZero) = (Squares, Ratios, NonZero);
        for (int step = 0; step < squares.Length; step++)
        {
            ReadOnlySpan<double> guess = forecast.Slice(step * stride, Channels),
                row = truth.Slice(step * Channels, Channels);
            for (int i = 0; i < row.Length; i++)
            {
                double error = guess[i] - row[i];
                squares[step] += error * error;
                if (row[i] != 0)
                    (ratios, nonZero) = (ratios + Math.Abs(error / row[i]), nonZero + 1);
            }
        }
        (TruthSquares, Ratios, NonZero, Windows) = (
            TruthSquares + Blas.Dot(truth, truth),
            ratios,
            nonZero,
            Windows + 1
        );
    }
}
