using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Follows y' = A · y + B · u, as a map or as a differential equation, together with its sensitivities: the derivatives
/// of y by its start and, if asked, by each entry of the system [A B]. A sensitivity s obeys s' = A · s, plus the
/// entry's own term. No eigenvectors are needed, so repeated eigenvalues are no special case.
/// </summary>
internal sealed class Flow
{
    // The most that rate × length may be for one piece of a step, so that the terms of Taylor's series do not cancel.
    private const double LargestPiece = 3;

    // Adding this and taking it off again makes zeros of what has decayed. Denormal numbers are many times slower.
    private const double FlushLevel = 1e-100;

    private readonly int side;
    private readonly bool continuous;
    private readonly bool byEntry;
    private readonly Mat<double> aTransposed;
    private readonly Mat<double> bTransposed;
    private readonly double growthRate;

    // Working matrices of the shape of the state.
    private readonly Mat<double> state;
    private Mat<double> term;
    private Mat<double> nextTerm;

    /// <param name="system">[A B].</param>
    /// <param name="continuous">Whether y' is the rate of change, rather than the next value.</param>
    /// <param name="byEntry">Whether to follow the derivatives by the entries of the system.</param>
    public Flow(Mat<double> system, bool continuous, bool byEntry)
    {
        side = system.Rows;
        this.continuous = continuous;
        this.byEntry = byEntry;
        var a = system.ColRange(0, side);
        aTransposed = a.Transposed();
        bTransposed = system.ColRange(side, system.Cols - side).Transposed();
        growthRate = continuous ? GrowthRate(a) : 0;

        int rows = side + (byEntry ? side * system.Cols : 0) + 1;
        state = new(rows, side);
        term = new(rows, side);
        nextTerm = new(rows, side);
    }

    /// <summary>
    /// A row for the derivative by each coordinate of the start, then one for each entry of [A B] in row order, and
    /// last y itself.
    /// </summary>
    public Mat<double> Rows => state;

    /// <summary>The ∞-norm of the A in [A B], which bounds how fast y can change.</summary>
    public static double RateBound(Mat<double> system)
    {
        var a = system.ColRange(0, system.Rows);
        return Enumerable.Range(0, a.Rows).Max(i => a.Row(i).ToArray().Sum(Math.Abs));
    }

    public void Start(ReadOnlySpan<double> y)
    {
        Array.Clear(state.Data);
        for (int i = 0; i < side; i++)
            state[i, i] = 1;
        y.CopyTo(state.Row(state.Rows - 1));
    }

    /// <summary>Goes forward under a constant u. A map goes by whole steps.</summary>
    public void Advance(double steps, ReadOnlySpan<double> u)
    {
        if (continuous)
        {
            int pieces = 1 + (int)(growthRate * steps / LargestPiece);
            for (int piece = 0; piece < pieces; piece++)
                Integrate(steps / pieces, u);
            return;
        }
        for (int step = 0; step < steps; step++)
        {
            ApplySystem(state, u, nextTerm);
            FlushIntoState(nextTerm);
        }
    }

    /// <summary>
    /// How fast A's powers grow: max(‖A⁴‖^(1/4), ‖A⁵‖^(1/5)) (Al-Mohy and Higham, 2009). Nearly dependent observables
    /// put ‖A‖ far above that, and would cut each step into dozens of pieces.
    /// </summary>
    private static double GrowthRate(Mat<double> a)
    {
        double norm = RateBound(a);
        if (norm <= LargestPiece)
            return norm;
        var square = a * a;
        var fourth = square * square;
        double byFourth = Math.Pow(RateBound(fourth), 1.0 / 4);
        double byFifth = Math.Pow(RateBound(fourth * a), 1.0 / 5);
        return Math.Max(LargestPiece, Math.Max(byFourth, byFifth));
    }

    /// <summary>
    /// Taylor's series, y(h) = y + Σₙ hⁿ / n! · Aⁿ⁻¹ · (A · y + B · u), until its terms are negligible.
    /// </summary>
    private void Integrate(double length, ReadOnlySpan<double> u)
    {
        const int FewestTerms = 3;
        state.Data.CopyTo(term.Data, 0);
        double termBound = 1;
        for (int order = 1; order <= FewestTerms || termBound > 1e-16; order++)
        {
            ApplySystem(term, order == 1 ? u : [], nextTerm);
            Blas.Scale<double>(nextTerm.Data, nextTerm.Data, length / order);
            Blas.Combine<double>(state.Data, 1, state.Data, 1, nextTerm.Data);
            (term, nextTerm) = (nextTerm, term);
            termBound *= growthRate * length / order;
        }
        FlushIntoState(state);
    }

    private void FlushIntoState(in Mat<double> values) =>
        Blas.Affine<double>(state.Data, values.Data, before: FlushLevel, factor: 1, after: -FlushLevel);

    /// <summary>The right-hand side for y and for each sensitivity. An empty u counts as zero.</summary>
    private void ApplySystem(in Mat<double> from, ReadOnlySpan<double> u, in Mat<double> to)
    {
        Blas.Multiply(from, aTransposed, to);
        int rowOfY = from.Rows - 1;
        int entriesInRow = side + bTransposed.Rows;
        for (int i = 0; i < side; i++)
        {
            for (int j = 0; j < u.Length; j++)
                to[rowOfY, i] += u[j] * bTransposed[j, i];
            if (!byEntry)
                continue;

            // Entry (i, j) of the system adds [y; u]ⱼ to coordinate i.
            int firstEntry = side + (i * entriesInRow);
            for (int j = 0; j < side; j++)
                to[firstEntry + j, i] += from[rowOfY, j];
            for (int j = 0; j < u.Length; j++)
                to[firstEntry + side + j, i] += u[j];
        }
    }
}
