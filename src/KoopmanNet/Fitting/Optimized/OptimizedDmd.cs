using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Optimised DMD (Askham and Kutz, 2018): the K and B whose trajectories fit whole runs best. A least-squares fit
/// supplies the observables and the decoder. The unknowns are the entries of a system [A B] rather than eigenvalues, so
/// that several runs share their modes and inputs have a place.
/// </summary>
internal sealed class OptimizedDmd
{
    private const int MostUnknowns = 1100;
    private const int FewUnknowns = 200;

    // In multiplications for one Jacobian: the most that is accepted, and what a stage on short pieces may spend.
    private const double MostWork = 2e11;
    private const double StageWork = 1e9;

    private const int ShortestPiece = 4;
    private const int StageIterations = 15;
    private const int FinalIterations = 60;
    private const double StageTolerance = 1e-3;

    private readonly Timeline timeline;
    private readonly VariableProjection problem;
    private readonly LevenbergMarquardt minimiser;

    // A dictionary's constant is known exactly, so it drives the system as an input does. This is 1 if there is one.
    private readonly int constants;
    private readonly InputTerms terms;

    // The number of the other observables, and the root mean square by which each is divided.
    private readonly int side;
    private readonly double[] scales;

    public OptimizedDmd(ModelParts model, Timeline timeline, CancellationToken cancellation)
    {
        this.timeline = timeline;
        var lift = model.Method.Lift!;
        constants = lift.StartsWithConstant ? 1 : 0;
        terms = new(model.Layout.Inputs, model.Layout.PastInputSize);
        side = lift.Outputs - constants;
        long rows = timeline.Gaps.Sum(gaps => gaps.Length + 1L);
        RequireSmallEnough(model.Observables, rows);

        Mat<double>[] lifted = [.. timeline.Runs.Select(run => lift.ApplyToRows(model.Layout.EncoderRows(run)))];
        scales = [.. Enumerable.Range(constants, side).Select(j => ScaleOf(lifted, j, rows))];
        Tracks = new Track[lifted.Length];
        for (int i = 0; i < Tracks.Length; i++)
        {
            var y = lifted[i];
            var scaled = Mat.Build(y.Rows, side, (row, j) => y[row, constants + j] / scales[j]);
            var u = InputTerms.LinearDriverRows(timeline.Runs[i], model.Layout);
            Tracks[i] = new(scaled, y.ColRange(0, constants).Beside(u), timeline.Gaps[i]);
        }

        // Weighted by their scales, errors count at their own size. In different units, each counts alike instead.
        bool unitsDiffer = PairColumns.IsUnscaled(lift) && scales.Min() < PairFactor.DifferentUnitsRatio * scales.Max();
        double[] weights = unitsDiffer ? [.. Enumerable.Repeat(1.0, side)] : scales;
        problem = new(weights, timeline.Continuous, cancellation);
        minimiser = new(problem);
    }

    /// <summary>One for each run of the timeline.</summary>
    public Track[] Tracks { get; }

    /// <summary>The model's step, in the unit of the tracks' gaps.</summary>
    private double ModelStep => timeline.Dt / timeline.Unit;

    public static KoopmanModel Fit(
        Trajectories data,
        DmdOptions options,
        PairFit leastSquares,
        CancellationToken cancellation
    )
    {
        var layout = options.LayoutFor(data.Columns);
        KoopmanException.RequireDefined(options.Modes, "model.modes");
        var timeline = Timeline.Of(data, layout);
        var source = PairSource.Of(timeline.Runs, layout, data.Columns, timeline.Dt, timeline.Warnings);
        var plain = options with
        {
            Solver = DmdSolver.LeastSquares,
            Modes = DmdModes.Projected,
            Stable = false,
            Ridge = default,
        };
        var start = leastSquares(source, plain, cancellation).Parts;

        List<string> warnings = [.. start.Warnings];
        if (options.Ridge != default)
            warnings.Add("The ridge has no effect with the optimized solver.");
        var solver = new OptimizedDmd(start, timeline, cancellation);
        var system = solver.Solve(warnings);
        solver.RequireNoAliasing(system);
        var (k, b) = solver.OneStep(system);
        if (options.Stable)
            k = Stabiliser.Project(k) ?? k;
        var method = start.Method with { Solver = DmdSolver.Optimized, Stable = options.Stable };
        return new(start with { Dynamics = solver.terms.Dynamics(k, b), Warnings = warnings, Method = method });
    }

    /// <summary>
    /// Fits ever longer pieces of the runs, and last the whole. The cost of long pieces has many minima, and each stage
    /// starts the next in the right one.
    /// </summary>
    public Mat<double> Solve(List<string> warnings)
    {
        var system = InitialSystem.Of(Tracks, timeline.Continuous);
        int longest = Tracks.Max(track => track.Gaps.Length);
        for (long steps = ShortestPiece; 2 * steps <= longest; steps *= 3)
            system = minimiser.Minimise(system, SomePieces((int)steps), StageIterations, StageTolerance).Fit.System;

        int allSteps = Tracks.Sum(track => track.Gaps.Length);
        double tolerance = StageTolerance / Math.Clamp(allSteps, 10, 50);
        var (fit, converged) = minimiser.Minimise(system, Tracks, FinalIterations, tolerance);

        double sumOfSquares = problem.SumOfSquares(Tracks);
        KoopmanException.Require(
            fit.Cost <= 10 * sumOfSquares,
            "model.solver",
            "The optimized solver's trajectories diverge over runs this long. "
                + "Lower the rank, or cut the runs into shorter ones."
        );
        if (!converged)
            warnings.Add(
                "The optimized solver stopped before it converged. A lower rank or shorter runs would help it."
            );
        double missed = fit.Cost / sumOfSquares;
        if (missed > 0.5)
        {
            warnings.Add(
                $"Over whole runs the optimized fit misses {100 * missed:F0}% of the observables' sum of squares: "
                    + "the data is very noisy, or not linear for that long. "
                    + "Shorter runs or another solver may forecast better."
            );
        }
        return fit.System;
    }

    /// <summary>[K B] for a resample of the tracks, from the solution for all of them. Null if that fails.</summary>
    public Mat<double>? Refit(Mat<double> system, Track[] resample)
    {
        // A long run fixes eigenvalues so sharply that the second-order error of a single step would show in them.
        const int Steps = 2;
        for (int step = 0; step < Steps; step++)
        {
            if (minimiser.GaussNewtonStep(system, resample) is not { } moved)
                return null;
            system = moved;
        }
        var (k, b) = OneStep(system);
        return terms.Operators(k, b);
    }

    private static double ScaleOf(Mat<double>[] lifted, int observable, long rows)
    {
        double rootMeanSquare = Math.Sqrt(lifted.Sum(y => Blas.SumOfSquares(y.ColRange(observable, 1))) / rows);
        return rootMeanSquare > 0 ? rootMeanSquare : 1;
    }

    private double Unknowns(int observables) => (double)observables * (observables + constants + terms.LinearDrivers);

    /// <summary>
    /// Each row gives an equation for each observable, and a QR takes each in at the unknowns squared.
    /// </summary>
    private double WorkOfRow(int observables) => observables * Math.Pow(Unknowns(observables), 2);

    private void RequireSmallEnough(ObservableKind kind, long rows)
    {
        // Kernels never evolve linearly, so with more unknowns than rows the fit uses all its iterations and ends far
        // off.
        bool isKernel = kind is ObservableKind.Rbf or ObservableKind.Fourier;
        long mostUnknowns = isKernel ? Math.Clamp(rows, FewUnknowns, MostUnknowns) : MostUnknowns;
        int most = Enumerable
            .Range(1, side)
            .LastOrDefault(size => Unknowns(size) <= mostUnknowns && rows * WorkOfRow(size) <= MostWork);
        KoopmanException.Require(
            side == most,
            "model.rank",
            $"The optimized solver can fit {most} observables to these {rows:N0} rows, and there are {side}. "
                + $"Set the rank to {most} or less, or use total-least-squares."
        );
    }

    /// <summary>A seeded choice of pieces of this many steps, as many as one stage may spend on.</summary>
    private Track[] SomePieces(int steps)
    {
        Track[] pieces = [.. Tracks.SelectMany(track => track.Cut(steps))];
        double affordableRows = Math.Clamp(StageWork / WorkOfRow(side), 40 * side, 20_000);
        int wanted = (int)Math.Min(pieces.Length, 1 + (affordableRows / steps));
        new Rng(0).Shuffle<Track>(pieces);
        return pieces[..wanted];
    }

    /// <summary>
    /// Refuses a mode that turns by π or more in one step of the model, which K would take for a slower one.
    /// </summary>
    private void RequireNoAliasing(Mat<double> system)
    {
        if (!timeline.Continuous)
            return;
        // A mode that dies within a step has no frequency to get wrong.
        var exponents = new Eigen(system.ColRange(0, side)).Values.Select(rate => rate * ModelStep);
        double angle = exponents.Max(exponent => exponent.Real > -3 ? exponent.Imaginary : 0);
        KoopmanException.Require(
            angle < Math.PI,
            "data.dt",
            $"The fit has a frequency of {angle / (Math.Tau * timeline.Dt):G4}, which a model with dt = {timeline.Dt} "
                + $"cannot hold. Set dt to {timeline.Dt * 2 / angle:G2} or less, or lower the rank."
        );
    }

    /// <summary>K and B: what the system does in one step of the model, in the model's own observables.</summary>
    private (Mat<double> K, Mat<double> B) OneStep(Mat<double> system)
    {
        var flow = new Flow(system, timeline.Continuous, byEntry: false);
        var k = Mat.Identity(constants + side);
        var b = new Mat<double>(constants + side, terms.LinearDrivers);
        int drivers = constants + terms.LinearDrivers;

        // The derivative of a step by its start is K.
        StepFromOrigin(new double[drivers]);
        for (int i = 0; i < side; i++)
        {
            for (int j = 0; j < side; j++)
                k[constants + i, constants + j] = scales[i] * flow.Rows[j, i] / scales[j];
        }

        // Where one driver alone takes the origin is that driver's column.
        var unitDrivers = Mat.Identity(drivers);
        for (int driver = 0; driver < drivers; driver++)
        {
            StepFromOrigin(unitDrivers.Row(driver));
            var column = driver < constants ? k.ColRange(0, 1) : b.ColRange(driver - constants, 1);
            for (int i = 0; i < side; i++)
                column[constants + i, 0] = scales[i] * flow.Rows[side, i];
        }
        return (k, b);

        void StepFromOrigin(ReadOnlySpan<double> u)
        {
            flow.Start(new double[side]);
            flow.Advance(ModelStep, u);
        }
    }
}
