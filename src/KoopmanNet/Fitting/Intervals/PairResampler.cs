using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Resamples for the solvers that work on pairs of rows. The data is lifted once, into an R factor for each group. To
/// count a group n times is to take in √n times its R.
/// </summary>
internal sealed class PairResampler : Resampler
{
    private const int ShortestBlock = 10;

    private readonly ModelParts model;
    private readonly Pipeline lift;
    private readonly InputTerms terms;
    private readonly Windows pairs;
    private readonly PairColumns columns;

    // Each group's R, transposed as a QR takes it in.
    private readonly Mat<double>[] factors;

    public PairResampler(ModelParts model, Trajectories data, bool overRuns, CancellationToken cancellation)
    {
        this.model = model;
        var source = PairSource.Of(data.AtStep(model.Dt), model.Layout);
        pairs = source.All!;

        // A model that is not fresh from a classical fit has all its observables fitted, earlier inputs or not.
        lift = model.Method.Lift ?? model.Encoder;
        bool refitsGain = RefitsGain(model);
        int pastInputs = model.Dynamics.Side - lift.Outputs;
        terms = new(model.Layout.Inputs, pastInputs, refitsGain ? model.Dynamics.Centre : null);
        columns = new(source, lift, terms, model.Method.Solver, withStates: false)
        {
            KnownGain = refitsGain ? null : model.Dynamics.Gain,
        };

        // Each resample merges its groups, at a cost that is cubic in the observables.
        int mostGroups = model.Dynamics.Side > 60 ? 30 : 100;
        var runs = pairs.Runs.Select(run => (run.Source, run.X.Rows - pairs.History - 1));
        long[] bounds = GroupBounds(model, runs, overRuns, mostGroups, ShortestBlock);
        factors = new Mat<double>[bounds.Length - 1];
        Cores.For(Groups, group => factors[group] = Factor(bounds[group], bounds[group + 1], cancellation));
    }

    public override int Groups => factors.Length;

    public override Mat<double> Fit(double[] counts)
    {
        var qr = new TallQr(columns.Pivots, columns.Count);
        for (int group = 0; group < Groups; group++)
        {
            if (counts[group] > 0)
                qr.Absorb(factors[group].Times(Math.Sqrt(counts[group])));
        }
        var resample = columns.Split(qr.R, pairs.Count);
        if (PairColumns.IsUnscaled(lift))
            resample = resample.InCommonUnits();

        var options = new DmdOptions { Solver = model.Method.Solver };
        var fit = new OperatorRegression(resample, options, lift.Outputs).Solve(model.Method.Ridge);
        var operators = terms.Operators(fit.K, fit.B);
        if (fit.Basis is not { } basis)
            return operators;

        // The resample spans fewer directions than the model has. With their basis T, K and each Nⱼ become T · K · T⁺,
        // and B becomes T · B.
        var toCoordinates = WithPastInputs(resample.RowsOverUnits(basis));
        int side = operators.Rows;
        var onObservables = operators.ColRange(0, side).TimesTransposed(toCoordinates);
        onObservables = onObservables.Beside(operators.ColRange(side, terms.Inputs));
        for (int first = side + terms.Inputs; first < operators.Cols; first += side)
            onObservables = onObservables.Beside(operators.ColRange(first, side).TimesTransposed(toCoordinates));
        return WithPastInputs(resample.RowsTimesUnits(basis)) * onObservables;
    }

    /// <summary>[basis 0; 0 I], which leaves the earlier inputs as they are.</summary>
    private Mat<double> WithPastInputs(Mat<double> basis)
    {
        int count = terms.PastInputs;
        var identityRows = new Mat<double>(count, basis.Cols).Beside(Mat.Identity(count));
        return basis.Beside(new(basis.Rows, count)).Above(identityRows);
    }

    private Mat<double> Factor(long start, long end, CancellationToken cancellation)
    {
        var qr = TallQr.Of(columns.Pivots, columns.Count, end - start, Fill, cancellation);
        return PairSource.RequireFinite(qr.R).Transposed();

        void Fill(long first, Mat<double> block) => columns.Fill(pairs, start + first, block);
    }
}
