using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;

namespace KoopmanNet.Data;

/// <summary>The right-hand side of a system of up to three equations, with one input.</summary>
internal delegate (double X, double Y, double Z) Field(double x, double y, double z, double input);

/// <summary>Gragg's midpoint rule, extrapolated to order 8, at a fixed step.</summary>
internal static class Ode
{
    // The values at h = 0 of the Lagrange polynomials in h² through 2, 4, 6 and 8 midpoint steps.
    private static readonly double[] Weights = [-1.0 / 360, 16.0 / 45, -729.0 / 280, 1024.0 / 315];

    /// <summary>Fills every row from a start. A row's input is held until the next row.</summary>
    public static void Solve(
        Field field,
        (double X, double Y, double Z) state,
        double dt,
        int substeps,
        Mat<double> states,
        Mat<double> inputs
    )
    {
        for (int i = 0; i < states.Rows; i++)
        {
            if (i > 0)
                state = Advance(field, state, inputs.Cols == 0 ? 0 : inputs[i - 1, 0], dt, substeps);
            ReadOnlySpan<double> row = [state.X, state.Y, state.Z];
            row[..states.Cols].CopyTo(states.Row(i));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double X, double Y, double Z) Advance(
        Field field,
        (double X, double Y, double Z) state,
        double input,
        double time,
        int substeps
    )
    {
        var (x, y, z) = state;
        for (int step = 0; step < substeps; step++)
        {
            var slope = field(x, y, z, input);
            double dx = 0,
                dy = 0,
                dz = 0;
            for (int level = 0; level < Weights.Length; level++)
            {
                // Offsets from the start, rather than states, keep the large weights from magnifying rounding.
                int count = 2 * (level + 1);
                double h = time / substeps / count;
                var (before, now) = ((X: 0.0, Y: 0.0, Z: 0.0), (X: h * slope.X, Y: h * slope.Y, Z: h * slope.Z));
                for (int i = 1; i < count; i++)
                {
                    var f = field(x + now.X, y + now.Y, z + now.Z, input);
                    (before, now) = (
                        now,
                        (before.X + (2 * h * f.X), before.Y + (2 * h * f.Y), before.Z + (2 * h * f.Z))
                    );
                }
                (dx, dy, dz) = (
                    dx + (Weights[level] * now.X),
                    dy + (Weights[level] * now.Y),
                    dz + (Weights[level] * now.Z)
                );
            }
            (x, y, z) = (x + dx, y + dy, z + dz);
        }
        return (x, y, z);
    }
}
