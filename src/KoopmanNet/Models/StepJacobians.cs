using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>The derivatives [A B] of a step by [y; u] at many points, made without allocating.</summary>
internal readonly ref struct StepJacobians
{
    private readonly InputGain? gain;
    private readonly Mat<double> points;
    private readonly Mat<double> linear;

    // These are left empty where the step is linear.
    private readonly Mat<double> gainEntries;
    private readonly Jacobians gainSlopes;
    private readonly Mat<double> atPoint;

    /// <param name="dynamics">The step.</param>
    /// <param name="points">A column [y; u] for each point.</param>
    /// <param name="scratch">Holds the derivatives, and must stay open.</param>
    public StepJacobians(Dynamics dynamics, in Mat<double> points, Scratch scratch)
    {
        this.points = points;
        gain = dynamics.Gain;
        linear = scratch.Take(dynamics.Side, points.Rows);
        dynamics.K.CopyTo(linear.ColRange(0, dynamics.Side));
        dynamics.B.CopyTo(linear.ColRange(dynamics.Side, dynamics.Inputs));
        if (gain is null)
            return;
        gainEntries = scratch.Take(gain.Map.Outputs, points.Cols);
        gain.Map.Apply(points, gainEntries);
        gainSlopes = new(gain.Map, points, scratch);
        atPoint = scratch.Take(linear.Rows, linear.Cols);
    }

    /// <summary>The derivative at one point. It is valid until the next call.</summary>
    public Mat<double> At(int point)
    {
        if (gain is null)
            return linear;
        linear.CopyTo(atPoint);
        gain.AddJacobian(points.ColRange(point, 1), gainEntries.ColRange(point, 1), gainSlopes.At(point), atPoint);
        return atPoint;
    }
}
