using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The states of a plant, in order of how much of its future they explain. With p the past that an encoder reads,
/// ridge regression predicts each row to come from p and the inputs up to that row:
/// <code>xₖ ≈ Lₖ · p + Hₖ · [u₀; …; uₖ₋₁] + constant</code>
/// The states are the leading principal components of [L₀ · p; L₁ · p; …], as in the method N4SID of Van Overschee and
/// De Moor. A model of any order then follows by least squares on consecutive states.
/// </summary>
internal sealed class SubspaceProjection
{
    // A direction that explains less than this, in deviations of an output, is rounding error.
    private const double Negligible = 1e-8;

    private readonly HankelFactor hankel;
    private readonly StateLayout layout;
    private readonly double ridge;

    // state = (what the encoder reads, standardised) · weights + bias, with mean 0 and deviation 1.
    private readonly Mat<double> weights;
    private readonly Mat<double> bias;

    /// <param name="hankel">The data.</param>
    /// <param name="layout">What the encoder reads.</param>
    /// <param name="ridge">The penalty on each coefficient, as a share of its column's mean square. Not zero.</param>
    public SubspaceProjection(HankelFactor hankel, StateLayout layout, double ridge)
    {
        this.hankel = hankel;
        this.layout = layout;
        this.ridge = ridge;

        var read = hankel.EncoderColumns(layout, 0);
        var means = hankel.Regress(read, hankel.One);
        var centred = read.Minus(hankel.One * means);
        var toPast = WithoutFeedthrough();
        var predictor = toPast * PastCoefficients(centred * toPast);

        var svd = Svd.Of(centred * predictor);
        double[] deviations = [.. svd.Values.Select(value => value / Math.Sqrt(hankel.Count))];
        MostStates = deviations.Count(deviation => deviation > Negligible);
        weights = predictor * Mat.Build(svd.V.Rows, MostStates, (i, j) => svd.V[i, j] / deviations[j]);
        bias = (means * weights).Times(-1);
    }

    /// <summary>The highest order that the data supports.</summary>
    public int MostStates { get; }

    /// <summary>The model on the leading states: s' = K · s + c + B · u, and x = C · s + d + D · u.</summary>
    public StateSpace Fit(int order, bool stable)
    {
        order = Math.Min(order, MostStates);
        var now = StatesAt(0, order);
        var next = StatesAt(1, order);
        var drive = hankel.One.Beside(hankel.Inputs(0));

        var transition = hankel.Regress(next, now.Beside(drive));
        if (stable && Stabiliser.Project(transition.RowRange(0, order).Transposed(), now) is { } stableK)
        {
            var undriven = next.Minus(now.TimesTransposed(stableK));
            transition = stableK.Transposed().Above(hankel.Regress(undriven, drive));
        }

        // A state holds the noise of its own row. Its forecast from the row before does not, so C is fitted on that.
        var forecast = now.Beside(drive) * transition;
        var direct = hankel.Inputs(1, layout.Feedthrough ? 1 : 0);
        var output = hankel.Regress(hankel.Outputs(1), forecast.Beside(hankel.One).Beside(direct));

        var estimator = new Dense(weights.ColRange(0, order).Transposed(), bias.Row(0)[..order].ToArray());
        return new(
            Layout: layout,
            Estimator: new(layout.EncoderSize, hankel.ScalingOf(layout), estimator),
            Transition: transition,
            Output: output,
            OutputScaling: hankel.OutputScaling,
            InputScaling: hankel.InputScaling,
            TypicalChange: hankel.RootMeanSquares(next.Minus(now))
        )
        {
            IsStabilised = stable,
        };
    }

    private Mat<double> StatesAt(int time, int order)
    {
        var uncentred = hankel.EncoderColumns(layout, time) * weights.ColRange(0, order);
        return uncentred.Plus(hankel.One * bias.ColRange(0, order));
    }

    /// <summary>
    /// [L₀ L₁ …]. Each row's regressors are the leading ones of the next row's, so one QR of [1 p u] serves them all:
    /// with the right-hand side cut off after a row's regressors, back substitution leaves the later ones at zero.
    /// </summary>
    private Mat<double> PastCoefficients(Mat<double> past)
    {
        var regressors = hankel.One.Beside(past).Beside(hankel.Inputs(0, hankel.Future));
        var outputs = hankel.Outputs(0, hankel.Future);
        int count = regressors.Cols;
        double penalty = Math.Sqrt(ridge * hankel.Count);

        var qr = new TallQr(count, count + outputs.Cols);
        qr.Absorb(regressors.Beside(outputs).Transposed());
        qr.Absorb(Mat.Build(count + outputs.Cols, count, (i, j) => i == j && i > 0 ? penalty : 0));
        var r = qr.R;

        var rightSides = r.ColRange(count, outputs.Cols);
        for (int row = 0; row < hankel.Future; row++)
        {
            int used = 1 + past.Cols + (layout.InputRows(row) * layout.Inputs);
            rightSides.Block(used, count - used, row * layout.Channels, layout.Channels).Fill(0);
        }
        return LeastSquares.BackSubstitute(r.ColRange(0, count), rightSides).RowRange(1, past.Cols);
    }

    /// <summary>
    /// The map from what the encoder reads to the past proper. The state must not depend on its row's own input, so
    /// with feedthrough the newest outputs become x − D · u, with D from their regression on the rows before and u.
    /// </summary>
    private Mat<double> WithoutFeedthrough()
    {
        var map = Mat.Identity(layout.EncoderSize).ColRange(0, layout.Size).Copy();
        if (!layout.Feedthrough)
            return map;

        int rows = Math.Max(1, layout.Delays);
        int inputRows = Math.Max(1, layout.InputDelays);
        var before = hankel.One.Beside(hankel.Outputs(-rows, rows)).Beside(hankel.Inputs(-inputRows, inputRows));
        var d = hankel.Regress(hankel.Outputs(0), hankel.Inputs(0).Beside(before), ridge).RowRange(0, layout.Inputs);
        d.Times(-1).CopyTo(map.Block(layout.Size, layout.Inputs, layout.NewestRowOffset, layout.Channels));
        return map;
    }
}
