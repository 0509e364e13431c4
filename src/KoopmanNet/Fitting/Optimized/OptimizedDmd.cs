using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Optimised DMD (Askham and Kutz, 2018): the K and B whose trajectories fit whole runs best. A least-squares fit supplies
/// the observables and the decoder. The unknowns are the matrix's entries rather than its eigenvalues, so that several
/// runs share their modes and inputs have a place.
/// </summary>
internal sealed class OptimizedDmd
{
    private const int MostUnknowns = 1100,
        FewUnknowns = 200,
        FewestSteps = 4;

    // In multiplications for one Jacobian: the most that is accepted, and what the stages before the last may spend.
    private const double MostWork = 2e11,
        StageWork = 1e9;

    private readonly ModelParts model;
    private readonly Timeline timeline;
    private readonly VariableProjection problem;
    private readonly int constant,
        side;
    private readonly double[] sizes;

    public OptimizedDmd(ModelParts model, Timeline timeline, CancellationToken cancellation)
    {
        (this.model, this.timeline) = (model, timeline);
        constant = PairFactor.StartsWithConstant(model.Encoder) ? 1 : 0;
        side = model.Dynamics.Side - constant;
        long rows = timeline.Gaps.Sum(gaps => gaps.Length + 1L);
        // Kernels never evolve linearly, so with more unknowns than rows the fit uses all its iterations, and ends far off.
        long unknowns = model.Observables is ObservableKind.Rbf or ObservableKind.Fourier
            ? Math.Clamp(rows, FewUnknowns, MostUnknowns)
            : MostUnknowns;
        int most = Enumerable
            .Range(1, side)
            .LastOrDefault(size => Unknowns(size) <= unknowns && rows * WorkOfRow(size) <= MostWork);
        KoopmanException.Require(
            side == most,
            "model.rank",
            $"The optimized solver can fit {most} observables to these {rows:N0} rows, and there are {side}. "
                + $"Set the rank to {most} or less, or use total-least-squares."
        );

        // The constant is known exactly, so it counts as an input. The others get one size, and their own as a weight.
        Mat<double>[] lifted =
        [
            .. timeline.Runs.Select(run => model.Encoder.ApplyToRows(model.Layout.EncoderRows(run))),
        ];
        sizes =
        [
            .. Enumerable
                .Range(constant, side)
                .Select(j =>
                    Math.Sqrt(lifted.Sum(y => Blas.SumOfSquares(y.ColRange(j, 1))) / rows) is var size and > 0
                        ? size
                        : 1
                ),
        ];
        Tracks =
        [
            .. lifted.Select(
                (y, i) =>
                    new Track(
                        Mat.Build(y.Rows, side, (k, j) => y[k, constant + j] / sizes[j]),
                        y.ColRange(0, constant).Beside(timeline.Runs[i].U.RowRange(model.Layout.History, y.Rows)),
                        timeline.Gaps[i]
                    )
            ),
        ];
        bool unitsDiffer =
            model.Encoder.Layers is [] or [CustomLayer] && sizes.Min() < PairFactor.FarApart * sizes.Max();
        problem = new(unitsDiffer ? [.. sizes.Select(_ => 1.0)] : sizes, timeline.Continuous, cancellation);
    }

    /// <summary>One for each run of the timeline.</summary>
    public Track[] Tracks { get; }

    public static KoopmanModel Fit(
        Trajectories data,
        DmdOptions options,
        Func<PairSource, DmdOptions, KoopmanModel> leastSquares,
        CancellationToken cancellation
    )
    {
        PairSource.RequireDelays(options.Delays, data.Columns.States.Count);
        KoopmanException.RequireDefined(options.Modes, "model.modes");
        var timeline = Timeline.Of(data, options.Delays);
        var start = leastSquares(
            PairSource.Of(
                timeline.Runs,
                StateLayout.Of(data.Columns, options.Delays),
                data.Columns,
                timeline.Dt,
                timeline.Warnings
            ),
            new()
            {
                Rank = options.Rank,
                Delays = options.Delays,
                Modes = DmdModes.Projected,
            }
        ).Parts;
        List<string> warnings = [.. start.Warnings];
        if (options.Ridge != default)
            warnings.Add("The ridge has no effect with the optimized solver.");
        var fit = new OptimizedDmd(start, timeline, cancellation);
        var system = fit.Solve(warnings);
        fit.RequireResolved(system);
        var (k, b) = fit.Operator(system);
        return new(
            start with
            {
                Dynamics = new(options.Stable ? Stabiliser.Project(k) ?? k : k, b),
                Warnings = warnings,
                Method = new(DmdSolver.Optimized, 0, options.Stable),
            }
        );
    }

    /// <summary>Fits ever longer pieces of the runs: the cost of long ones has many minima, and each stage starts the next in the right one.</summary>
    public Mat<double> Solve(List<string> warnings)
    {
        var system = Guess();
        for (
            long steps = FewestSteps, longest = Tracks.Max(track => track.Gaps.Length);
            2 * steps <= longest;
            steps *= 3
        )
        {
            Track[] pieces = [.. Tracks.SelectMany(track => track.Cut((int)steps))];
            int wanted = (int)
                Math.Min(pieces.Length, 1 + (Math.Clamp(StageWork / WorkOfRow(side), 40 * side, 20_000) / steps));
            new Rng(0).Shuffle<Track>(pieces);
            system = problem.Minimise(system, pieces[..wanted], 15, 1e-3).System;
        }
        (system, double cost, bool converged) = problem.Minimise(
            system,
            Tracks,
            60,
            1e-3 / Math.Clamp(Tracks.Sum(track => track.Gaps.Length), 10, 50)
        );
        KoopmanException.Require(
            cost <= 10 * problem.Total(Tracks),
            "model.solver",
            "The optimized solver's trajectories diverge over runs this long. Lower the rank, or cut the runs into shorter ones."
        );
        if (!converged)
            warnings.Add(
                "The optimized solver stopped before it converged. A lower rank or shorter runs would help it."
            );
        if (cost / problem.Total(Tracks) is var share and > 0.5)
            warnings.Add(
                $"Over whole runs the optimized fit misses {100 * share:F0}% of the observables' sum of squares: "
                    + "the data is very noisy, or not linear for that long. Shorter runs or another solver may forecast better."
            );
        return system;
    }

    /// <summary>K and B, fitted to a resample of the tracks from the solution for all of them.</summary>
    /// <remarks>A long run fixes eigenvalues so sharply that the first step's second-order error shows in them.</remarks>
    public (Mat<double> K, Mat<double> B) Refit(Mat<double> system, Track[] resample) =>
        Operator(problem.Step(problem.Step(system, resample), resample));

    private double Unknowns(int size) => (double)size * (size + constant + model.Dynamics.Inputs);

    private double WorkOfRow(int size) => size * Math.Pow(Unknowns(size), 2);

    /// <summary>Least squares on pairs of rows: on those a step apart, or by the trapezoid rule, which long gaps would mislead.</summary>
    private Mat<double> Guess()
    {
        int width = side + Tracks[0].U.Cols;
        var equations = new Mat<double>(Tracks.Sum(track => track.Gaps.Length), width + side);
        int row = 0;
        foreach (var (y, u, gaps) in Tracks)
        {
            for (int k = 0; k < gaps.Length; k++, row++)
            {
                double gap = gaps.Span[k],
                    weight = timeline.Continuous ? 1 / (1 + (gap * gap * gap))
                    : gap == 1 ? 1
                    : 0,
                    later = timeline.Continuous ? 0.5 : 0;
                Blas.Combine<double>(
                    equations.Row(row)[..side],
                    weight * gap * (1 - later),
                    y.Row(k),
                    weight * gap * later,
                    y.Row(k + 1)
                );
                Blas.Scale<double>(equations.Row(row)[side..width], u.Row(k), weight * gap);
                Blas.Combine<double>(
                    equations.Row(row)[width..],
                    weight,
                    y.Row(k + 1),
                    timeline.Continuous ? -weight : 0,
                    y.Row(k)
                );
            }
        }
        // The ridge keeps nearly dependent observables from giving rates that take for ever to follow.
        for (double ridge = 0; ; ridge = Math.Max(1e-14, 100 * ridge))
        {
            var system = LeastSquares
                .Solve(equations.ColRange(0, width), equations.ColRange(width, side), row, _ => ridge)
                .X.Transposed();
            if (!timeline.Continuous || !(Flow.Speed(system) > 100))
                return system;
        }
    }

    private void RequireResolved(Mat<double> system)
    {
        // Modes that die within a step need no resolving.
        double steps = timeline.Dt / timeline.Unit;
        double turn = timeline.Continuous
            ? new Eigen(system.ColRange(0, side)).Values.Max(rate =>
                rate.Real * steps > -3 ? rate.Imaginary * steps : 0
            )
            : 0;
        KoopmanException.Require(
            turn < Math.PI,
            "data.dt",
            $"The fit has a frequency of {turn / (Math.Tau * timeline.Dt):G4}, which a model with dt = {timeline.Dt} cannot hold. "
                + $"Set dt to {timeline.Dt * 2 / turn:G2} or less, or lower the rank."
        );
    }

    private (Mat<double> K, Mat<double> B) Operator(Mat<double> system)
    {
        // One step from the origin gives the state's columns, and under a unit input that input's column.
        var flow = new Flow(system, timeline.Continuous, byEntry: false);
        var both = Mat.Build(model.Dynamics.Side, model.Dynamics.Side + model.Dynamics.Inputs, (i, j) =>
            i + j == 0 ? 1 : 0
        );
        int drivers = system.Cols - side;
        for (int driver = 0; driver <= drivers; driver++)
        {
            flow.Start(new double[side]);
            flow.Advance(timeline.Dt / timeline.Unit, Mat.Identity(drivers + 1).Row(driver)[..drivers]);
            for (int i = 0; i < side; i++)
            {
                if (driver < drivers)
                    both[constant + i, driver < constant ? 0 : side + driver] = sizes[i] * flow.Rows[side, i];
                for (int j = 0; j < side; j++)
                    both[constant + i, constant + j] = sizes[i] * flow.Rows[j, i] / sizes[j];
            }
        }
        return (both.ColRange(0, both.Rows).Copy(), both.ColRange(both.Rows, model.Dynamics.Inputs).Copy());
    }
}
