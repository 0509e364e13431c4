using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>The right-hand side f of dx/dt = f(x, u), with one input.</summary>
internal delegate OdeState VectorField(OdeState state, double input);

/// <summary>
/// Integrates at a fixed step with Gragg's midpoint rule. Its error is a series in h², so the results of 2, 4, 6 and 8
/// midpoint steps extrapolate to order 8 (the Gragg-Bulirsch-Stoer method).
/// </summary>
internal static class Ode
{
    // The values at h = 0 of the Lagrange polynomials in h² through those four results.
    private static readonly double[] Weights = [-1.0 / 360, 16.0 / 45, -729.0 / 280, 1024.0 / 315];

    /// <summary>Fills every row from a start. A row's input is held until the next row.</summary>
    public static void Solve(
        VectorField field,
        OdeState start,
        double dt,
        Mat<double> states,
        Mat<double> inputs,
        int substeps = 1
    )
    {
        var state = start;
        for (int row = 0; row < states.Rows; row++)
        {
            if (row > 0)
            {
                double input = inputs.Cols == 0 ? 0 : inputs[row - 1, 0];
                state = Advance(field, state, input, dt, substeps);
            }
            ReadOnlySpan<double> values = [state.X, state.Y, state.Z];
            values[..states.Cols].CopyTo(states.Row(row));
        }
    }

    /// <summary>The state after some time under a constant input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static OdeState Advance(VectorField field, OdeState state, double input, double time, int substeps)
    {
        for (int substep = 0; substep < substeps; substep++)
        {
            var slope = field(state, input);
            OdeState change = default;
            for (int level = 0; level < Weights.Length; level++)
            {
                int count = 2 * (level + 1);
                change += Weights[level] * MidpointChange(field, state, slope, input, time / substeps / count, count);
            }
            state += change;
        }
        return state;
    }

    /// <summary>
    /// The change of state over some midpoint steps: z₀ = 0, z₁ = h f(x), zᵢ₊₁ = zᵢ₋₁ + 2h f(x + zᵢ).
    /// Working with changes, not states, keeps the large weights from magnifying rounding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static OdeState MidpointChange(
        VectorField field,
        OdeState start,
        OdeState slope,
        double input,
        double h,
        int count
    )
    {
        OdeState previous = default;
        var current = h * slope;
        for (int i = 1; i < count; i++)
        {
            var next = previous + (2 * h * field(start + current, input));
            previous = current;
            current = next;
        }
        return current;
    }
}
