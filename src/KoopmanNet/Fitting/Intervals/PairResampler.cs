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
    private readonly Windows pairs;
    private readonly PairColumns columns;

    // Each group's R, transposed as a QR takes it in.
    private readonly Mat<double>[] factors;

    public PairResampler(ModelParts model, Trajectories data, bool overRuns, CancellationToken cancellation)
    {
        this.model = model;
        var source = PairSource.Of(data.AtStep(model.Dt), model.Layout);
        pairs = source.All!;
        columns = new(source, model.Encoder, model.Method.Solver, withStates: false);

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
        if (PairColumns.IsUnscaled(model.Encoder))
            resample = resample.InCommonUnits();

        var options = new DmdOptions { Solver = model.Method.Solver };
        var fit = new OperatorRegression(resample, options, model.Dynamics.Side).Solve(model.Method.Ridge);
        if (fit.Basis is not { } basis)
            return fit.K.Beside(fit.B);

        // The resample spans fewer directions than the model has. With their basis U, it gives U · [K · Uᵀ, B].
        var onObservables = fit.K.TimesTransposed(resample.RowsOverUnits(basis));
        return resample.RowsTimesUnits(basis) * onObservables.Beside(fit.B);
    }

    private Mat<double> Factor(long start, long end, CancellationToken cancellation)
    {
        var qr = TallQr.Of(columns.Pivots, columns.Count, end - start, Fill, cancellation);
        return PairSource.RequireFinite(qr.R).Transposed();

        void Fill(long first, Mat<double> block) => columns.Fill(pairs, start + first, block);
    }
}
