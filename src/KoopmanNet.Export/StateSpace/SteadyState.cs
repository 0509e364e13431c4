using KoopmanNet.Numerics;

namespace KoopmanNet.Export;

/// <summary>Solves f(x, u) = x for x by Newton's method.</summary>
internal static class SteadyState
{
    private const int MostIterations = 50;
    private const int MostHalvings = 20;

    // A mode that changes by less than this share in a step counts as an integrator, and stays where it starts.
    private const double Integrator = 1e-8;

    // As a share of the size of the state.
    private const double NegligibleDrift = 1e-9;

    /// <summary>Whether a system was linearised at a steady state.</summary>
    public static bool IsAt(SteppedSystem system, LinearSystem linear)
    {
        double[] first = system.StateOf(system.Model.FirstState, system.Model.FirstInput);
        double size = Mat.Column(linear.State).Norm() + Mat.Column(first).Norm();
        return Mat.Column(linear.Drift).Norm() <= NegligibleDrift * size;
    }

    /// <summary>The system at the steady state, or where it drifts least if there is none near the guess.</summary>
    public static LinearSystem Near(SteppedSystem system, double[] guess, double[] input)
    {
        var best = system.Linearize(guess, input);
        for (int iteration = 0; iteration < MostIterations && best.IsFinite; iteration++)
        {
            if (Improve(system, best) is not { } better)
                break;
            best = better;
            if (system.IsLinear)
                break;
        }
        return best;
    }

    /// <summary>Takes the step (I − A)⁺ · drift, halved until it lessens the drift. Null if it never does.</summary>
    private static LinearSystem? Improve(SteppedSystem system, LinearSystem at)
    {
        var drift = Mat.Column(at.Drift);
        var svd = Svd.Of(Mat.Identity(at.A.Rows).Minus(at.A));
        var step = svd.Solve(drift, rank: svd.Values.Count(value => value > Integrator));
        for (int halvings = 0; halvings <= MostHalvings; halvings++)
        {
            var state = Mat.Column(at.State).Plus(step, Math.Pow(0.5, halvings));
            var trial = system.Linearize(state.Data, at.Input);
            if (trial.IsFinite && Mat.Column(trial.Drift).Norm() < drift.Norm())
                return trial;
        }
        return null;
    }
}
