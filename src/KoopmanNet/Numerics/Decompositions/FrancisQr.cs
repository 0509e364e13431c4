using System.Numerics;
using System.Runtime.CompilerServices;

namespace KoopmanNet.Numerics;

/// <summary>
/// Finds the real Schur form by reduction to Hessenberg form and Francis's double-shift QR steps (Golub and Van Loan,
/// Matrix Computations, sections 7.4 and 7.5).
/// </summary>
/// <remarks>
/// MathNet's Evd does not give this form out, fails to converge on some near-multiples of the identity, and is slower.
/// </remarks>
internal sealed class FrancisQr
{
    private const int MostStepsForOneValue = 1000;
    private const int StepsBetweenExceptionalShifts = 10;

    private readonly int side;
    private readonly double norm;
    private readonly Mat<double> t;
    private readonly Mat<double> q;
    private readonly Complex[] values;

    private FrancisQr(Mat<double> a)
    {
        side = a.Rows;
        norm = a.Norm();
        t = Mat.Aligned<double>(side, side);
        a.CopyTo(t);
        q = Mat.Identity(side);
        values = new Complex[side];
    }

    public static RealSchur Decompose(Mat<double> a)
    {
        var work = new FrancisQr(a);
        work.ReduceToHessenberg();
        work.Triangularise();
        return new(work.t, work.q, work.values, work.norm);
    }

    /// <summary>Clears each column below its subdiagonal entry, by T ← H · T · H.</summary>
    private void ReduceToHessenberg()
    {
        for (int col = 0; col < side - 2; col++)
        {
            int next = col + 1;
            int rest = side - next;
            var column = t.Block(next, rest, col, 1);
            var v = column.Transposed();
            var (tau, head) = Householder.MakeReflector(v.Row(0));
            column.Fill(0);
            t[next, col] = head;
            Householder.ApplyOnLeft(t.Block(next, rest, next, rest), v, tau);
            Householder.ApplyOnRight(t.ColRange(next, rest), v.Row(0), tau);
            Householder.ApplyOnLeft(q.RowRange(next, rest), v, tau);
        }
    }

    /// <summary>
    /// Works on the last block with no zero on its subdiagonal, until one or two eigenvalues split off.
    /// </summary>
    private void Triangularise()
    {
        int high = side - 1;
        int steps = 0;
        while (high >= 0)
        {
            int low = high;
            while (low > 0 && !SubdiagonalIsNegligible(low))
                low--;
            if (low > 0)
                t[low, low - 1] = 0;
            if (high - low < 2)
            {
                Deflate(low, high);
                high = low - 1;
                steps = 0;
                continue;
            }

            steps++;
            if (steps > MostStepsForOneValue)
                throw new ArithmeticException("The eigenvalues of K did not converge.");
            bool stalled = steps % StepsBetweenExceptionalShifts == 0;
            DoubleShiftStep(low, high, stalled ? ExceptionalShift(high, steps) : Shift(high));
        }
    }

    private bool SubdiagonalIsNegligible(int row)
    {
        double neighbours = Math.Abs(t[row, row]) + Math.Abs(t[row - 1, row - 1]);
        return !(Math.Abs(t[row, row - 1]) > Svd.Epsilon * Math.Max(neighbours, norm / side));
    }

    /// <summary>The eigenvalue of the last 2 × 2 block that is nearer to its last entry.</summary>
    private Complex Shift(int high)
    {
        var (halfGap, discriminant) = Quadratic(high - 1);
        if (discriminant < 0)
            return t[high, high] + new Complex(halfGap, Math.Sqrt(-discriminant));
        return t[high, high] + (halfGap - Math.CopySign(Math.Sqrt(discriminant), halfGap));
    }

    /// <summary>
    /// A shift in an arbitrary direction. It breaks a cycle of the usual ones, such as a permutation's.
    /// </summary>
    private Complex ExceptionalShift(int high, int steps)
    {
        double distance = Math.Abs(t[high, high - 1]) + Math.Abs(t[high - 1, high - 2]);
        return t[high, high] + Complex.FromPolarCoordinates(distance, phase: steps);
    }

    /// <summary>
    /// The block [a b; c d] at row k has the eigenvalues d + halfGap ± √discriminant, where halfGap = (a − d) / 2 and
    /// discriminant = halfGap² + b · c.
    /// </summary>
    private (double HalfGap, double Discriminant) Quadratic(int k)
    {
        double halfGap = (t[k, k] - t[k + 1, k + 1]) / 2;
        return (halfGap, (halfGap * halfGap) + (t[k, k + 1] * t[k + 1, k]));
    }

    /// <summary>
    /// Two QR steps at once, with a shift σ and its conjugate, in real arithmetic. The first rotation puts the first
    /// column of (T − σ) · (T − σ̄) on the axis. That makes a bulge below the subdiagonal, which the others chase out.
    /// </summary>
    private void DoubleShiftStep(int low, int high, Complex shift)
    {
        double shifted = t[low, low] - shift.Real;
        double below = t[low + 1, low];
        double x = (shifted * shifted) + (shift.Imaginary * shift.Imaginary) + (t[low, low + 1] * below);
        double y = below * (shifted + (t[low + 1, low + 1] - shift.Real));
        double z = below * t[low + 2, low + 1];
        RotateOntoAxis(low, firstCol: low, high, x, y, z);

        for (int k = low + 1; k < high; k++)
        {
            int col = k - 1;
            bool hasThirdRow = k + 2 <= high;
            RotateOntoAxis(k, col, high, t[k, col], t[k + 1, col], hasThirdRow ? t[k + 2, col] : 0);
            t[k + 1, col] = 0;
            if (hasThirdRow)
                t[k + 2, col] = 0;
        }
    }

    /// <summary>Records the eigenvalues of a 1 × 1 or 2 × 2 block, and makes it triangular if they are real.</summary>
    private void Deflate(int low, int high)
    {
        if (low < high)
        {
            var (halfGap, discriminant) = Quadratic(low);
            if (discriminant < 0)
            {
                values[low] = new(t[high, high] + halfGap, Math.Sqrt(-discriminant));
                values[high] = Complex.Conjugate(values[low]);
                return;
            }
            // (λ − d, c) is an eigenvector of [a b; c d].
            double offset = halfGap + Math.CopySign(Math.Sqrt(discriminant), halfGap);
            RotateOntoAxis(low, firstCol: low, high, offset, t[high, low], 0);
            t[high, low] = 0;
        }
        values[low] = t[low, low];
        values[high] = t[high, high];
    }

    /// <summary>
    /// T ← G · T · Gᵀ and Q ← G · Q, where G acts on coordinates k to k + 2 and takes (x, y, z) to the first axis. The
    /// rows hold only zeros before <paramref name="firstCol"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RotateOntoAxis(int k, int firstCol, int high, double x, double y, double z)
    {
        bool threeRows = z != 0;
        var lower = threeRows ? Givens.Of(y, z) : new Givens(1, 0, y);
        var upper = Givens.Of(x, lower.Length);
        if (threeRows)
            RotateRows(lower, k + 1, firstCol);
        RotateRows(upper, k, firstCol);

        // The same on the columns, which hold only zeros below the bulge.
        double[] data = t.Data;
        int stride = t.Stride;
        int top = t.Offset + k;
        int bottom = top + (Math.Min(k + 3, high) * stride);
        for (int at = top; at <= bottom; at += stride)
        {
            double middle = data[at + 1];
            if (threeRows)
                lower.Apply(ref middle, ref data[at + 2]);
            upper.Apply(ref data[at], ref middle);
            data[at + 1] = middle;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RotateRows(Givens rotation, int row, int firstCol)
    {
        rotation.Apply(t.Row(row)[firstCol..], t.Row(row + 1)[firstCol..]);
        rotation.Apply(q.Row(row), q.Row(row + 1));
    }
}
