using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Finds the K and B that minimise Σ ‖y' − K · y − B · u‖² over the pairs (DMD with control: Proctor, Brunton and Kutz,
/// 2016). The rank is chosen once, and the fit can then be made at any ridge.
/// </summary>
internal sealed class OperatorRegression
{
    private readonly PairFactor pairs;
    private readonly DmdOptions options;
    private readonly List<string> warnings = [];

    // The leading POD modes of the observables as columns, or null at full rank.
    private readonly Mat<double>? basis;

    // The observables of the first and the second state of the pairs, on the basis.
    private readonly Mat<double> now;
    private readonly Lazy<Mat<double>> next;

    /// <param name="pairs">The data.</param>
    /// <param name="options">The rank, the solver, and whether K must be stable.</param>
    /// <param name="features">The number of observables before any change of coordinates.</param>
    public OperatorRegression(PairFactor pairs, DmdOptions options, long features)
    {
        this.options = options;
        int size = pairs.X.Cols;
        bool wantsAll = options.Rank == Rank.Auto || options.Rank.Count == size;
        bool keepsAll = wantsAll && LeastSquares.Rank(pairs.X, pairs.Count) == size;
        var svd = keepsAll ? null : Svd.Of(pairs.X);
        int rank = svd is null ? size : RankRule.Choose(options.Rank, svd, features, pairs.Count, warnings);
        if (rank == 0)
        {
            throw new KoopmanException(
                "Every observable is zero in the training data, so there is nothing to fit. Check the columns."
            );
        }

        if (options.Solver == DmdSolver.TotalLeastSquares)
        {
            pairs = TotalLeastSquares.Denoise(pairs, rank, warnings);
            svd = rank < size ? Svd.Of(pairs.X) : null;
        }
        this.pairs = pairs;
        basis = rank < size ? svd!.V.ColRange(0, rank).Copy() : null;
        now = OnBasis(pairs.X);
        next = new(() => OnBasis(pairs.Y));

        if (InputIdentifiability.Warning(now, pairs.U, pairs.Count) is { } warning)
            warnings.Add(warning);
    }

    private int Side => now.Cols;

    /// <summary>Whether the first coordinate of y is 1. It then stays 1 exactly, and the ridge spares it.</summary>
    private bool HasConstant => pairs.HasConstant && basis is null;

    /// <param name="ridge">The penalty on K and B, as a share of each regressor's mean square.</param>
    public LinearFit Solve(double ridge)
    {
        // All the next observables are fitted, since exact modes need what they have outside the basis.
        var whole = Regress(now, pairs.Y, ridge);
        var inside = basis is null ? whole : basis.Value.Transposed() * whole;
        var outside = basis is null ? default : whole.Minus(basis.Value * inside);
        var k = inside.ColRange(0, Side).Copy();
        var b = inside.ColRange(Side, pairs.U.Cols).Copy();

        bool corrected = options.Solver == DmdSolver.ForwardBackward;
        if (corrected)
            k = WithoutNoiseBias(k, ridge);
        if (HasConstant)
        {
            k.Row(0).Clear();
            k[0, 0] = 1;
        }
        var stable = options.Stable ? Stabiliser.Project(k, now) : null;
        k = stable ?? k;

        if (corrected || stable is not null)
            b = InputEffectGiven(k);
        if (HasConstant)
            b.Row(0).Clear();
        if (basis is null)
        {
            k = pairs.RowsTimesUnits(pairs.ColumnsOverUnits(k));
            b = pairs.RowsTimesUnits(b);
        }
        return new(k, b, basis, outside, new(options.Solver, ridge, options.Stable), warnings);
    }

    private Mat<double> OnBasis(Mat<double> observables) => basis is null ? observables : observables * basis.Value;

    /// <summary>The [K B] that takes some observables and the inputs closest to the targets.</summary>
    private Mat<double> Regress(Mat<double> observables, Mat<double> targets, double ridge)
    {
        Func<int, double>? penalty = ridge == 0 ? null : PenaltyOn;
        return LeastSquares.Solve(observables.Beside(pairs.U), targets, pairs.Count, penalty).X.Transposed();

        double PenaltyOn(int regressor) => HasConstant && regressor == 0 ? 0 : ridge;
    }

    /// <summary>
    /// Forward-backward DMD (Dawson, Hemati, Williams and Rowley, 2016). Noise shrinks the forward fit F and the
    /// backward fit G by the same factor, so G · F is that factor's square, and K = F · (G · F)^(−1/2).
    /// </summary>
    private Mat<double> WithoutNoiseBias(Mat<double> forward, double ridge)
    {
        var backward = Regress(next.Value, now, ridge).ColRange(0, Side);
        return forward * new MatrixPower(backward * forward).Matrix(-0.5);
    }

    /// <summary>The B that minimises Σ ‖(y' − K · y) − B · u‖².</summary>
    private Mat<double> InputEffectGiven(Mat<double> k)
    {
        var unexplained = next.Value.Minus(now.TimesTransposed(k));
        return LeastSquares.Solve(pairs.U, unexplained, pairs.Count).X.Transposed();
    }
}
