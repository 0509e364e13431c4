using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>y' = K · y + B · u, where y is the observables, or their coordinates on the columns of a basis.</summary>
/// <param name="K">The operator.</param>
/// <param name="B">The effect of the inputs.</param>
/// <param name="Basis">The leading POD modes of the observables, or null at full rank.</param>
/// <param name="Outside">What the fit of the next observables on [y, u] has outside the basis.</param>
/// <param name="Method">How it was found.</param>
/// <param name="Warnings">What the fit noticed.</param>
internal sealed record LinearFit(
    Mat<double> K,
    Mat<double> B,
    Mat<double>? Basis,
    Mat<double> Outside,
    FitMethod Method,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>Chooses the rank once, and returns the fit at any ridge. <paramref name="features"/> is their number before any change of coordinates.</summary>
    public static Func<double, LinearFit> Prepare(PairFactor pairs, DmdOptions options, long features)
    {
        List<string> warnings = [];
        int size = pairs.X.Cols,
            rank = size;
        Svd? svd = null;
        if ((options.Rank != Rank.Auto && options.Rank.Count != size) || LeastSquares.Rank(pairs.X, pairs.Count) < size)
            rank = options.Rank.Choose(svd = Svd.Of(pairs.X), features, pairs.Count, warnings);
        if (rank == 0)
            throw new KoopmanException(
                "Every observable is zero in the training data, so there is nothing to fit. Check the columns."
            );
        if (options.Solver == DmdSolver.TotalLeastSquares)
        {
            pairs = TotalLeastSquares.Denoise(pairs, rank, warnings);
            svd = rank < size ? Svd.Of(pairs.X) : null;
        }
        Mat<double>? basis = rank < size ? svd!.V.ColRange(0, rank).Copy() : null;
        return ridge => Solve(pairs, basis, options, ridge, [.. warnings]);
    }

    private static LinearFit Solve(
        PairFactor pairs,
        Mat<double>? basis,
        DmdOptions options,
        double ridge,
        List<string> warnings
    )
    {
        Mat<double> now = basis is null ? pairs.X : pairs.X * basis.Value,
            next = basis is null ? pairs.Y : pairs.Y * basis.Value;
        int size = now.Cols,
            inputs = pairs.U.Cols;
        bool constant = pairs.HasConstant && basis is null;
        Func<int, double>? penalty = ridge == 0 ? null : j => constant && j == 0 ? 0 : ridge;
        var regressors = now.Beside(pairs.U);
        if (inputs > 0 && LeastSquares.Rank(regressors, pairs.Count) < size + inputs)
            warnings.Add(
                "B cannot be identified: an input is zero or constant, or follows from the states or the other inputs. "
                    + "The smallest fit is used. Record data in which each input varies freely."
            );

        var full = LeastSquares.Solve(regressors, pairs.Y, pairs.Count, penalty).X.Transposed();
        var both = basis is null ? full : basis.Value.Transposed() * full;
        Mat<double> k = both.ColRange(0, size).Copy(),
            b = both.ColRange(size, inputs).Copy();
        Mat<double>? changed = null;
        if (options.Solver == DmdSolver.ForwardBackward)
        {
            // Noise shrinks both fits by the same factor, so their product is its square.
            var backward = LeastSquares
                .Solve(next.Beside(pairs.U), now, pairs.Count, penalty)
                .X.RowRange(0, size)
                .Transposed();
            changed = k = k * new MatrixPower(backward * k).Matrix(-0.5);
        }
        KeepConstant(k, 1);
        if (options.Stable && Stabiliser.Project(k, now) is { } stable)
            changed = k = stable;
        if (changed is not null)
            b = LeastSquares.Solve(pairs.U, next.Minus(now.TimesTransposed(k)), pairs.Count).X.Transposed();
        KeepConstant(b, 0);
        if (basis is null)
            (k, b) = (pairs.TimesUnits(pairs.TimesUnits(k.Transposed(), -1).Transposed(), 1), pairs.TimesUnits(b, 1));
        return new(
            k,
            b,
            basis,
            basis is null ? default : full.Minus(basis.Value * both),
            new(options.Solver, ridge, options.Stable),
            warnings
        );

        void KeepConstant(Mat<double> matrix, double first)
        {
            for (int j = 0; constant && j < matrix.Cols; j++)
                matrix[0, j] = j == 0 ? first : 0;
        }
    }
}
