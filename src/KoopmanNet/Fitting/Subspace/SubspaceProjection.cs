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
    private readonly Integrators integrators;

    // state = (what the encoder reads, standardised) · weights + bias. The integrators' levels come first.
    private readonly Mat<double> weights;
    private readonly Mat<double> bias;

    /// <param name="hankel">The data.</param>
    /// <param name="layout">What the encoder reads.</param>
    /// <param name="integrators">The outputs that integrate.</param>
    /// <param name="ridge">The penalty on each coefficient, as a share of a column's variance. Not zero.</param>
    public SubspaceProjection(HankelFactor hankel, StateLayout layout, Integrators integrators, double ridge)
    {
        this.hankel = hankel;
        this.layout = layout;
        this.integrators = integrators;
        this.ridge = ridge;

        var read = hankel.EncoderColumns(layout, 0);
        var means = hankel.Regress(read, hankel.One);
        var centred = read.Minus(hankel.One * means);
        var toState = WithoutFeedthrough();
        var toLevels = toState * integrators.Levels(layout, layout.Size);
        var toPast = toState * integrators.Relative(layout, layout.Size);

        var outputs = hankel.Outputs(0, hankel.Future);
        var fromLevels = centred * toLevels * integrators.Shifts(layout.Channels, hankel.Future, outputs.Cols);
        var predictor = toPast * PastCoefficients(centred * toPast, outputs.Minus(fromLevels));

        // Each principal component is scaled to a deviation of 1.
        var svd = Svd.Of(centred * predictor);
        double[] deviations = [.. svd.Values.Select(value => value / Math.Sqrt(hankel.Count))];
        int components = deviations.Count(deviation => deviation > Negligible);
        var toComponents = predictor * Mat.Build(svd.V.Rows, components, (i, j) => svd.V[i, j] / deviations[j]);
        weights = toLevels.Beside(toComponents);
        bias = (means * weights).Times(-1);
    }

    /// <summary>The highest order that the data supports.</summary>
    public int MostStates => weights.Cols;

    /// <summary>The model on the leading states: s' = K · s + c + B · u, and x = C · s + d + D · u.</summary>
    public StateSpace Fit(int order, bool stable)
    {
        order = Math.Min(order, MostStates);
        var now = StatesAt(0, order);
        var next = StatesAt(1, order);
        var drive = hankel.One.Beside(hankel.Inputs(0));

        var keptLevels = Mat.Identity(order).RowRange(0, integrators.Count);
        var transition = RegressWithFixedLevels(next, now.Beside(drive), keptLevels);
        if (stable)
            Stabilise(transition, now, next, drive);

        // A state holds the noise of its own row. Its forecast from the row before does not, so C is fitted on that.
        var forecast = now.Beside(drive) * transition;
        var direct = hankel.Inputs(1, layout.Feedthrough ? 1 : 0);
        var shownLevels = integrators.Shifts(layout.Channels, rows: 1, layout.Channels);
        var output = RegressWithFixedLevels(hankel.Outputs(1), forecast.Beside(hankel.One).Beside(direct), shownLevels);

        var estimator = new Dense(weights.ColRange(0, order).Transposed(), bias.Row(0)[..order].ToArray());
        return new(
            Layout: layout,
            Integrators: integrators,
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

    /// <summary>Least squares in which the coefficients of the leading regressors, the levels, are given.</summary>
    private Mat<double> RegressWithFixedLevels(Mat<double> targets, Mat<double> regressors, Mat<double> ofLevels)
    {
        int levels = integrators.Count;
        var rest = targets.Minus(regressors.ColRange(0, levels) * ofLevels);
        return ofLevels.Above(hankel.Regress(rest, regressors.ColRange(levels, regressors.Cols - levels)));
    }

    /// <summary>Makes K stable on the states after the levels, and fits their c and B to what it leaves.</summary>
    private void Stabilise(Mat<double> transition, Mat<double> now, Mat<double> next, Mat<double> drive)
    {
        int first = integrators.Count;
        int count = now.Cols - first;
        var k = transition.Block(first, count, first, count);
        var states = now.ColRange(first, count);
        if (count == 0 || Stabiliser.Project(k.Transposed(), states) is not { } stable)
            return;
        stable.Transposed().CopyTo(k);
        var undriven = next.ColRange(first, count).Minus(states * k);
        hankel.Regress(undriven, drive).CopyTo(transition.Block(now.Cols, drive.Cols, first, count));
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
    private Mat<double> PastCoefficients(Mat<double> past, Mat<double> outputs)
    {
        var regressors = hankel.One.Beside(past).Beside(hankel.Inputs(0, hankel.Future));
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
