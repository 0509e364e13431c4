using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>Data cut into groups, and a way to fit [K B] in a model's observables with each group counted any number of times.</summary>
internal sealed record Resampler(int Groups, Func<double[], Mat<double>> Solve)
{
    public const int FewestGroups = 5;

    /// <summary>For the solvers that work on pairs of rows. The data is lifted once, into an R factor for each group.</summary>
    public static Resampler OfPairs(ModelParts model, Trajectories data, bool overRuns, CancellationToken cancellation)
    {
        var source = PairSource.Of(data.AtStep(model.Dt), model.Layout);
        var pairs = source.All!;
        var evenNoise =
            model.Method.Solver == DmdSolver.TotalLeastSquares
                ? TotalLeastSquares.EvenNoise(source, model.Encoder)
                : null;
        long[] bounds = Bounds(
            model,
            [.. pairs.Runs.Select(run => (run.Source, run.X.Rows - model.Layout.History - 1))],
            overRuns,
            model.Dynamics.Side > 60 ? 30 : 100,
            shortest: 10
        );
        var shape = new PairFactor.Shape(model.Encoder, model.Dynamics.Inputs, 0, model.Method.Solver);
        var factors = new Mat<double>[bounds.Length - 1];
        Cores.For(factors.Length, g =>
            factors[g] = PairSource
                .RequireFinite(
                    TallQr
                        .Of(
                            shape.Pivots,
                            shape.Columns,
                            bounds[g + 1] - bounds[g],
                            (first, block) => shape.Fill(pairs, bounds[g] + first, block),
                            cancellation
                        )
                        .R
                )
                .Transposed()
        );
        return new(factors.Length, counts =>
        {
            var qr = new TallQr(shape.Pivots, shape.Columns);
            foreach (var (factor, count) in factors.Zip(counts).Where(group => group.Second > 0))
                qr.Absorb(factor.Times(Math.Sqrt(count)));
            var all = shape.Split(qr.R, pairs.Count) with { EvenNoise = evenNoise };
            var scaled = model.Encoder.Layers is [] or [CustomLayer] ? all.InCommonUnits() : all;
            var fit = LinearFit.Prepare(scaled, new() { Solver = model.Method.Solver }, model.Dynamics.Side)(
                model.Method.Ridge
            );
            return fit.Basis is { } basis
                ? scaled.TimesUnits(basis, 1) * fit.K.TimesTransposed(scaled.TimesUnits(basis, -1)).Beside(fit.B)
                : fit.K.Beside(fit.B);
        });
    }

    /// <summary>For the optimized solver, whose errors belong to single rows.</summary>
    public static Resampler OfTracks(ModelParts model, Trajectories data, bool overRuns, CancellationToken cancellation)
    {
        var timeline = Timeline.Of(
            new(data, model.Dt, data.Columns) { IsScattered = data.IsScattered },
            model.Layout.Delays
        );
        var fit = new OptimizedDmd(model, timeline, cancellation);
        long[] bounds = Bounds(
            model,
            [.. timeline.Runs.Select(run => (run.Source, run.X.Rows - model.Layout.History))],
            overRuns,
            most: 1000,
            shortest: 1 + model.Layout.History
        );
        var system = fit.Solve([]);
        return new(bounds.Length - 1, counts =>
        {
            double[] byRow =
            [
                .. counts.SelectMany((count, g) => Enumerable.Repeat(count, (int)(bounds[g + 1] - bounds[g]))),
            ];
            int row = 0;
            var (k, b) = fit.Refit(
                system,
                [
                    .. fit
                        .Tracks.Select(track => track with { Counts = byRow[row..(row += track.Y.Rows)] })
                        .Where(track => track.Counts!.Any(count => count > 0)),
                ]
            );
            return k.Beside(b);
        });
    }

    /// <summary>Where each group starts among the samples of all runs, and where the last one ends.</summary>
    private static long[] Bounds(
        ModelParts model,
        (int Source, int Samples)[] runs,
        bool overRuns,
        int most,
        int shortest
    )
    {
        long total = 0,
            needed = Math.Max(2 * FewestGroups, 2L * (model.Dynamics.Side + model.Dynamics.Inputs));
        long[] ends =
        [
            0,
            .. runs.GroupBy(run => run.Source).Select(trajectory => total += trajectory.Sum(run => (long)run.Samples)),
        ];
        KoopmanException.Require(
            total >= needed,
            "model.bags",
            $"Bagging {model.Dynamics.Side} observables needs {needed} samples, and there are {total}: a fit that nearly interpolates leaves no error to resample. "
                + "Lower the rank, or give more data."
        );
        long groups = overRuns ? Math.Min(most, ends.Length - 1) : Math.Clamp(total / shortest, 2 * FewestGroups, most);
        KoopmanException.Require(
            groups >= FewestGroups,
            "model.bag_over",
            $"Bagging over trajectories needs {FewestGroups} of them, and only {groups} are long enough. Bag over snapshots."
        );
        return
        [
            .. Enumerable
                .Range(0, (int)groups + 1)
                .Select(g => overRuns ? ends[(ends.Length - 1L) * g / groups] : total * g / groups),
        ];
    }
}
