using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The states of a plant, in order of how much of its future they explain. With p the past that an encoder reads, and
/// F and U the outputs and inputs to come, least squares gives
/// <code>F ≈ L · p + H · U + constant</code>
/// and the states are the leading singular directions of L · p, once what U explains of p is taken out. This is the
/// oblique projection of N4SID with MOESP's weighting (Van Overschee and De Moor, Subspace Identification for Linear
/// Systems, 1996). A model of any order then follows by least squares on consecutive states.
/// </summary>
internal sealed class SubspaceProjection
{
    // A direction that explains less than this share of what the first does is rounding error.
    private const double Negligible = 1e-8;

    private readonly HankelFactor hankel;
    private readonly StateLayout layout;

    // state = (what the encoder reads, standardised) · weights + bias, with mean 0 and deviation 1.
    private readonly Mat<double> weights;
    private readonly Mat<double> bias;

    public SubspaceProjection(HankelFactor hankel, StateLayout layout, int future)
    {
        this.hankel = hankel;
        this.layout = layout;

        var withoutFeedthrough = RemoveFeedthrough();
        var past = hankel.EncoderColumns(layout, 0) * withoutFeedthrough;
        var known = hankel.One.Beside(hankel.Inputs(0, future));
        var outputsToCome = hankel.Outputs(0, future);

        var freePast = hankel.Residual(past, known);
        var l = hankel.Regress(hankel.Residual(outputsToCome, known), freePast);
        var svd = Svd.Of(freePast * l);
        MostStates = svd.Values.Count(value => value > Negligible * Math.Sqrt(hankel.Count));
        if (MostStates == 0)
        {
            throw new KoopmanException(
                "The past explains nothing of the outputs to come, so there is no state to find. "
                    + "Check the columns, or give more rows."
            );
        }

        var directions = withoutFeedthrough * l * svd.V.ColRange(0, MostStates);
        var states = hankel.EncoderColumns(layout, 0) * directions;
        var means = hankel.Regress(states, hankel.One);
        double[] deviations = hankel.RootMeanSquares(states.Minus(hankel.One * means));
        weights = Mat.Build(directions.Rows, MostStates, (i, j) => directions[i, j] / deviations[j]);
        bias = Mat.Build(1, MostStates, (_, j) => -means[0, j] / deviations[j]);
    }

    /// <summary>The highest order that the data supports.</summary>
    public int MostStates { get; }

    /// <summary>Factors the data for fits of up to this order.</summary>
    public static SubspaceProjection Of(
        Trajectories data,
        StateLayout layout,
        int order,
        CancellationToken cancellation
    )
    {
        int past = HankelFactor.PastFor(layout);
        int future = HankelFactor.FutureFor(data, past, order);
        return new(new(data, past, future, cancellation), layout, future);
    }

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
    /// The map from what the encoder reads to the past proper. The state must not depend on its row's own input, so
    /// with feedthrough the newest outputs become x − D · u, with D from their regression on the rows before and u.
    /// </summary>
    private Mat<double> RemoveFeedthrough()
    {
        var map = Mat.Identity(layout.EncoderSize).ColRange(0, layout.Size).Copy();
        if (!layout.Feedthrough)
            return map;

        int rows = Math.Max(1, layout.Delays);
        int inputRows = Math.Max(1, layout.InputDelays);
        var before = hankel.One.Beside(hankel.Outputs(-rows, rows)).Beside(hankel.Inputs(-inputRows, inputRows));
        var d = hankel.Regress(hankel.Outputs(0), hankel.Inputs(0).Beside(before)).RowRange(0, layout.Inputs);
        d.Times(-1).CopyTo(map.Block(layout.Size, layout.Inputs, layout.NewestRowOffset, layout.Channels));
        return map;
    }
}
