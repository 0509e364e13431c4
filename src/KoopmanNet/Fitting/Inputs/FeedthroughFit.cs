using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Finds the feedthrough D in x = s + D · u, where s is the part of a row that the past decides. The next row is
/// regressed on the observables, the drivers and its own input, and D is the last coefficient:
/// <code>x' = A · [1; g; drivers] + D · u'</code>
/// </summary>
/// <param name="source">The pairs.</param>
/// <param name="terms">The drivers.</param>
/// <param name="warnings">Takes what the fit notices.</param>
/// <param name="cancellation">Stops the fit.</param>
internal sealed class FeedthroughFit(
    PairSource source,
    InputTerms terms,
    List<string> warnings,
    CancellationToken cancellation
)
{
    // More outputs than this are reduced to their POD modes for the regression.
    private const int MostOutputs = 256;

    private const int MostPasses = 12;

    // A further pass is made while the last one cut the error to this share.
    private const double WorthwhileGain = 0.9;

    private const string NotIdentified =
        "The feedthrough cannot be identified: a row's input follows from the rows and inputs before it, and is taken "
        + "to have no direct effect. Record data in which each input varies freely, or turn model.feedthrough off.";

    /// <summary>
    /// The first stage of the fit, with the D of a linear plant. Without feedthrough it takes no pass.
    /// </summary>
    public Pipeline Outputs()
    {
        var outputs = OutputSelection.Of(source.Layout);
        if (!source.Layout.Feedthrough)
            return outputs;

        // With as many regressors as pairs, any D would fit.
        long pairs = source.All?.Count ?? long.MaxValue;
        int most = (int)Math.Clamp(pairs / (2 + terms.BilinearTerms), 1, MostOutputs);
        var observables = outputs;
        if (outputs.Outputs > most)
            observables = outputs.Then(new Dense(Pod.Of(source, outputs, most, cancellation).Modes));

        var estimate = Regress(observables);
        if (!estimate.IsIdentified)
            warnings.Add(NotIdentified);
        observables = WithFeedthrough(observables, estimate.D);
        if (terms.Centre is not null)
            observables = Refine(observables);
        return new(outputs.Inputs, observables.Layers[0]);
    }

    /// <summary>
    /// Improves the D in a map's first stage. Observables and products that are not linear depend on D themselves, so
    /// the regression is repeated for as long as its error falls.
    /// </summary>
    public Pipeline Refine(Pipeline lift)
    {
        if (!source.Layout.Feedthrough)
            return lift;
        var estimate = Regress(lift);
        for (int pass = 1; pass < MostPasses && estimate.IsIdentified; pass++)
        {
            var candidate = WithFeedthrough(lift, estimate.D);
            var next = Regress(candidate);
            if (next.Error < estimate.Error)
                lift = candidate;
            if (!(next.Error < WorthwhileGain * estimate.Error))
                break;
            estimate = next;
        }
        return lift;
    }

    private Pipeline WithFeedthrough(Pipeline map, Mat<double> d) =>
        OutputSelection.Of(source.Layout, d).Then(OutputSelection.LayersAfter(map));

    private Estimate Regress(Pipeline lift)
    {
        PairColumns.RequireRoom(lift.Outputs, terms);
        var layout = source.Layout;
        int constants = lift.StartsWithConstant ? 0 : 1;
        int drivers = terms.LinearDrivers + (int)terms.Products(lift.Outputs);
        int known = constants + lift.Outputs + drivers;
        int regressors = known + layout.Inputs;
        // The error of each channel needs a pivot. Wide data is judged by its first channels.
        int judged = Math.Min(layout.Channels, MostOutputs);
        var (count, r) = source.Factor(regressors + judged, regressors + layout.Channels, Fill, cancellation);

        var past = r.ColRange(0, known);
        var ownInputs = r.ColRange(known, layout.Inputs);
        var rows = r.ColRange(regressors, layout.Channels);
        int[] free = IndependentColumns.Among(ownInputs, given: past, count);
        var design = past.Beside(ownInputs.Columns(free));
        var coefficients = LeastSquares.Solve(design, rows, count).X;
        var d = coefficients.RowRange(known, free.Length).Transposed().SpreadOverColumns(free, layout.Inputs);

        var misses = rows.ColRange(0, judged).Minus(design * coefficients.ColRange(0, judged));
        double error = Enumerable.Range(0, judged).Sum(RelativeMiss);
        return new(d, error, IsIdentified: free.Length == layout.Inputs);

        double RelativeMiss(int channel)
        {
            double size = rows.ColRange(channel, 1).Norm();
            return size > 0 ? misses.ColRange(channel, 1).Norm() / size : 0;
        }

        void Fill(Windows pairs, long first, Mat<double> block)
        {
            using var scratch = Scratch.Open();
            var observables = block.RowRange(constants, lift.Outputs);
            block.RowRange(0, constants).Fill(1);
            lift.Apply(pairs, first, step: 0, observables);
            terms.WriteDrivers(pairs, first, observables, block.RowRange(known - drivers, drivers));

            var next = scratch.Take(layout.EncoderSize, block.Cols);
            pairs.States(first, step: 1, next);
            next.RowRange(layout.Size, layout.Inputs).CopyTo(block.RowRange(known, layout.Inputs));
            next.RowRange(layout.NewestRowOffset, layout.Channels).CopyTo(block.RowRange(regressors, layout.Channels));
        }
    }

    /// <summary>One regression's D, the sum of its channels' relative errors, and whether the data fixes D.</summary>
    private sealed record Estimate(Mat<double> D, double Error, bool IsIdentified);
}
