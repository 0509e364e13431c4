using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Follows y' = [A B] · [y; u], as a map or as a differential equation, with the derivatives of y by its start and, if
/// asked, by each entry of [A B]. It needs no eigenvectors, so repeated eigenvalues are no special case.
/// </summary>
internal sealed class Flow
{
    // The most that speed × length may be for one piece of a step.
    private const double Reach = 3;

    private readonly Mat<double> at,
        bt,
        sum;
    private readonly bool continuous,
        byEntry;
    private readonly int side;
    private readonly double speed;
    private Mat<double> term,
        next;

    public Flow(Mat<double> system, bool continuous, bool byEntry)
    {
        (side, this.continuous, this.byEntry) = (system.Rows, continuous, byEntry);
        (at, bt) = (system.ColRange(0, side).Transposed(), system.ColRange(side, system.Cols - side).Transposed());
        speed = continuous ? Growth(system.ColRange(0, side)) : 0;
        int rows = side + (byEntry ? side * system.Cols : 0) + 1;
        (sum, term, next) = (new(rows, side), new(rows, side), new(rows, side));
    }

    /// <summary>A row for the derivative by each coordinate of the start, then one for each entry of [A B] in row order, and last y itself.</summary>
    public Mat<double> Rows => sum;

    /// <summary>The ∞-norm of A.</summary>
    public static double Speed(Mat<double> system) =>
        Enumerable.Range(0, system.Rows).Max(i => system.Row(i)[..system.Rows].ToArray().Sum(Math.Abs));

    public void Start(ReadOnlySpan<double> y)
    {
        Array.Clear(sum.Data);
        for (int i = 0; i < side; i++)
            sum[i, i] = 1;
        y.CopyTo(sum.Row(sum.Rows - 1));
    }

    /// <summary>Goes forward under a constant u. A map goes by whole steps.</summary>
    public void Advance(double steps, ReadOnlySpan<double> u)
    {
        for (int i = 0; !continuous && i < steps; i++)
        {
            Apply(sum, u, next);
            // What has decayed would else end as denormal numbers, which are many times slower.
            Blas.Affine<double>(sum.Data, next.Data, 1e-100, 1, -1e-100);
        }
        // Taylor's series, on pieces short enough that its terms do not cancel.
        int pieces = continuous ? 1 + (int)(speed * steps / Reach) : 0;
        for (int piece = 0; piece < pieces; piece++)
        {
            sum.Data.CopyTo(term.Data, 0);
            double bound = 1,
                length = steps / pieces;
            for (int order = 1; order < 4 || bound > 1e-16; bound *= speed * length / order++)
            {
                Apply(term, order == 1 ? u : [], next);
                Blas.Scale<double>(next.Data, next.Data, length / order);
                Blas.Combine<double>(sum.Data, 1, sum.Data, 1, next.Data);
                (term, next) = (next, term);
            }
            Blas.Affine<double>(sum.Data, sum.Data, 1e-100, 1, -1e-100);
        }
    }

    /// <summary>
    /// How fast A's powers grow (Al-Mohy and Higham, 2009). Nearly dependent observables put the norm far above that, and
    /// would cut each step into dozens of pieces.
    /// </summary>
    private static double Growth(Mat<double> a)
    {
        if (Speed(a) is var norm && norm <= Reach)
            return norm;
        Mat<double> square = a * a,
            fourth = square * square;
        return Math.Max(Reach, Math.Max(Math.Pow(Speed(fourth), 1.0 / 4), Math.Pow(Speed(fourth * a), 1.0 / 5)));
    }

    private void Apply(in Mat<double> from, ReadOnlySpan<double> u, in Mat<double> to)
    {
        Blas.Multiply(from, at, to);
        int last = from.Rows - 1,
            width = side + bt.Rows;
        for (int i = 0; i < side; i++)
        {
            for (int j = 0; j < u.Length; j++)
                to[last, i] += u[j] * bt[j, i];
            for (int j = 0; byEntry && j < side + u.Length; j++)
                to[side + (i * width) + j, i] += j < side ? from[last, j] : u[j - side];
        }
    }
}
