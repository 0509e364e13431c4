using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// A linear forecast of the next row from a constant, a state's outputs, and the inputs at some lags, on a sample of
/// the pairs. Lag 0 is the input that acts on the state, and lag −1 is the next row's own. The regressors are taken in
/// order, so the R of their QR tells what each lag adds to those before it: the squares of its rows.
/// </summary>
internal sealed class LagRegression
{
    /// <summary>The most regressors that are worth the time of a check.</summary>
    public const int MostRegressors = 400;

    /// <summary>With fewer pairs than this for each regressor, chance would explain too much.</summary>
    public const int PairsForEachRegressor = 4;

    private const int MostPairs = 4096;

    private readonly StateLayout layout;
    private readonly Mat<double> r;

    private LagRegression(Windows pairs, int[] lags)
    {
        layout = pairs.Layout;
        Lags = lags;
        Count = Math.Min(pairs.Count, MostPairs);
        int columns = Regressors + layout.Channels;
        // The blocks are spread over the data, since its start may be quiet.
        r = TallQr.Of(columns, columns, Count, (first, block) => Fill(pairs, first * pairs.Count / Count, block)).R;
    }

    public int[] Lags { get; }

    /// <summary>The pairs in the sample.</summary>
    public long Count { get; }

    private int Regressors => FirstOfLag(Lags.Length);

    /// <summary>The regression, or null if it is too large, has too few pairs, or overflows.</summary>
    public static LagRegression? Of(Run[] runs, StateLayout layout, int[] lags)
    {
        var pairs = new Windows(runs, layout, span: 1, history: lags.Max());
        long regressors = 1L + layout.OutputSize + ((long)layout.Inputs * lags.Length);
        if (regressors > MostRegressors || pairs.Count < PairsForEachRegressor * regressors)
            return null;
        var regression = new LagRegression(pairs, lags);
        return regression.r.IsFinite() ? regression : null;
    }

    /// <summary>A channel's squared error, where only the first so many lags are used.</summary>
    public double SquaredError(int channel, int lagsUsed)
    {
        int first = FirstOfLag(lagsUsed);
        return Blas.SumOfSquares(r.Block(first, r.Rows - first, Regressors + channel, 1));
    }

    /// <summary>What the lag at this place takes off a channel's squared error.</summary>
    public double Gain(int channel, int place) =>
        Blas.SumOfSquares(r.Block(FirstOfLag(place), layout.Inputs, Regressors + channel, 1));

    /// <summary>The squared error below which a channel counts as fitted exactly.</summary>
    public double Rounding(int channel) => 1e-18 * Blas.SumOfSquares(r.ColRange(Regressors + channel, 1));

    /// <summary>The errors of the forecast over the last pairs of a run: a row for each channel.</summary>
    public Mat<double> LastErrors(Run run, int count)
    {
        var pairs = new Windows([run], layout, span: 1, history: Lags.Max());
        var block = new Mat<double>(r.Cols, count);
        Fill(pairs, pairs.Count - count, block);
        var targets = r.ColRange(Regressors, layout.Channels);
        var coefficients = LeastSquares.Solve(r.ColRange(0, Regressors), targets, Count).X;
        var forecasts = coefficients.Transposed() * block.RowRange(0, Regressors);
        return block.RowRange(Regressors, layout.Channels).Minus(forecasts);
    }

    private int FirstOfLag(int place) => 1 + layout.OutputSize + (place * layout.Inputs);

    private void Fill(Windows pairs, long first, Mat<double> block)
    {
        using var scratch = Scratch.Open();
        var state = scratch.Take(layout.EncoderSize, block.Cols);
        block.Row(0).Fill(1);
        pairs.States(first, step: 0, state);
        state.RowRange(0, layout.OutputSize).CopyTo(block.RowRange(1, layout.OutputSize));
        for (int place = 0; place < Lags.Length; place++)
            pairs.Inputs(first, block.RowRange(FirstOfLag(place), layout.Inputs), back: Lags[place]);
        pairs.States(first, step: 1, state);
        state.RowRange(layout.NewestRowOffset, layout.Channels).CopyTo(block.RowRange(Regressors, layout.Channels));
    }
}
