using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Minimises the cost of a <see cref="VariableProjection"/> over the entries of [A B], by the method of Levenberg and
/// Marquardt. With the Jacobian J and the error e, a step takes off the δ that minimises
/// ‖J · δ − e‖² + damping · ‖D · δ‖², where D holds the lengths of J's columns.
/// </summary>
internal sealed class LevenbergMarquardt(VariableProjection problem)
{
    // A rate this far above one for each usual gap cannot be seen in the data, and would make the flow slow to follow.
    private const double FastestRate = 100;

    // Growth by more than e to this power over one track swamps the digits of its fit.
    private const double MostGrowthExponent = 12;

    /// <summary>Goes on until a step gains less than <paramref name="tolerance"/> of the cost.</summary>
    public (TrackFit Fit, bool Converged) Minimise(Mat<double> system, Track[] tracks, int iterations, double tolerance)
    {
        var fit = Start(system, tracks);
        double roundingCost = 1e-27 * problem.SumOfSquares(tracks);
        double rateLimit = Math.Max(FastestRate, Flow.RateBound(fit.System));
        double damping = 1e-6;
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (fit.Cost <= roundingCost)
                return (fit, Converged: true);
            if (!double.IsFinite(fit.Cost))
                return (fit, Converged: false);
            var linearised = problem.Linearise(fit, tracks);
            if (!linearised.IsFinite())
                return (fit, Converged: false);

            // Try a step, and raise the damping until one lowers the cost.
            var before = fit;
            while (true)
            {
                var (trial, expectedGain) = DampedStep(before.System, linearised, damping);
                if (!(expectedGain > 1e-3 * tolerance * before.Cost))
                    return (before, Converged: true);
                if (CanFollow(trial, rateLimit))
                {
                    fit = problem.Evaluate(trial, tracks);
                    if (fit.Cost < before.Cost)
                        break;
                }
                damping *= 10;
            }
            damping *= 0.1;

            if (before.Cost - fit.Cost < tolerance * fit.Cost)
                return (fit, Converged: true);
        }
        return (fit, Converged: false);
    }

    /// <summary>One step with next to no damping, for a system that is near the minimum. Null if it fails.</summary>
    public Mat<double>? GaussNewtonStep(Mat<double> system, Track[] tracks)
    {
        var linearised = problem.Linearise(problem.Evaluate(system, tracks), tracks);
        if (!linearised.IsFinite())
            return null;
        var moved = DampedStep(system, linearised, damping: 1e-12).System;
        return CanFollow(moved, 10 * FastestRate) ? moved : null;
    }

    /// <summary>The system after a step, and the gain that the linearisation expects: ‖e‖² − ‖e − J · δ‖².</summary>
    private static (Mat<double> System, double Gain) DampedStep(
        Mat<double> system,
        Mat<double> linearised,
        double damping
    )
    {
        int unknowns = linearised.Rows;
        var jacobian = linearised.ColRange(0, unknowns);
        var error = linearised.ColRange(unknowns, 1);
        var step = LeastSquares.Solve(jacobian, error, samples: 1, _ => damping).X;
        var change = jacobian * step;
        double gain = Blas.Dot<double>(change.Data, error.Times(2).Minus(change).Data);
        return (system.Minus(new(step.Data, system.Rows, system.Cols)), gain);
    }

    /// <summary>
    /// Moves the growing modes of a differential equation to the imaginary axis. Cayley's transform,
    /// C = (I + h · A) · (I − h · A)⁻¹, takes the left half-plane to the unit disc, and h · A = (C − I) · (C + I)⁻¹.
    /// </summary>
    private static Mat<double>? StabiliseRates(Mat<double> a)
    {
        var identity = Mat.Identity(a.Rows);
        double h = 0.5 / Flow.RateBound(a);
        var cayley = identity.Plus(a, h) * identity.Plus(a, -h).Inverse();
        if (Stabiliser.Project(cayley) is not { } stable)
            return null;
        return (stable.Minus(identity) * stable.Plus(identity).Inverse()).Times(1 / h);
    }

    private bool CanFollow(Mat<double> system, double rateLimit) =>
        !problem.IsContinuous || Flow.RateBound(system) <= rateLimit;

    /// <summary>
    /// A mode that fits only noise may grow enough over a long track to swamp its digits. The search then starts from a
    /// stable system, unless that fits more than twice as badly.
    /// </summary>
    private TrackFit Start(Mat<double> system, Track[] tracks)
    {
        var given = problem.Evaluate(system, tracks);
        int side = system.Rows;
        var a = system.ColRange(0, side);
        double growthRate = new Eigen(a).Values.Max(value =>
            problem.IsContinuous ? value.Real : Math.Log(value.Magnitude)
        );
        double longestTrack = tracks.Max(track => track.Gaps.ToArray().Sum());
        if (growthRate * longestTrack < MostGrowthExponent)
            return given;

        var stableA = problem.IsContinuous ? StabiliseRates(a) : Stabiliser.Project(a);
        if (stableA is null)
            return given;
        var b = system.ColRange(side, system.Cols - side);
        var stable = problem.Evaluate(stableA.Value.Beside(b), tracks);
        return 2 * given.Cost < stable.Cost ? given : stable;
    }
}
