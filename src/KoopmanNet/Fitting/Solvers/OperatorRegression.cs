using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Finds the K and B that minimise Σ ‖y' − K · y − B · u‖² over the pairs (DMD with control: Proctor, Brunton and Kutz,
/// 2016). Here u stands for all the drivers that <see cref="InputTerms"/> lists. The rank is chosen once, and the fit
/// can then be made at any ridge.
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

    // The SVD that gave the basis, where it also solves the fit without a ridge.
    private readonly Svd? solvingSvd;

    // U, and then the products on the basis.
    private readonly Mat<double> drivers;

    // The observables and the drivers that the fit uses. Those that only repeat others get no effect.
    private readonly int[] usedObservables;
    private readonly int[] usedDrivers;

    /// <param name="pairs">The data.</param>
    /// <param name="options">The rank, the solver, and whether K must be stable.</param>
    /// <param name="features">The number of observables before any change of coordinates.</param>
    /// <param name="floor">Lowers the rank to what stands above the rounding of the stored data.</param>
    public OperatorRegression(PairFactor pairs, DmdOptions options, long features, RoundingFloor? floor = null)
    {
        this.options = options;
        int size = pairs.X.Cols;
        bool wantsAll = options.Rank == Rank.Auto || options.Rank.Count == size;
        bool mayKeepAll = wantsAll && pairs.Count >= size;
        bool keepsAll = mayKeepAll && LeastSquares.Rank(pairs.X, pairs.Count) == size;
        var svd = keepsAll && floor is null ? null : Svd.Of(pairs.X);
        int rank = keepsAll ? size : RankRule.Choose(options.Rank, svd!, features, pairs.Count, warnings);
        if (floor?.RankAbove(svd!, rank) is { } above && above < rank)
        {
            warnings.Add(
                $"The rank is {above}: the other {rank - above} directions of the data are no larger than the rounding "
                    + "of its stored values. To keep more, set model.rank to a number."
            );
            rank = above;
        }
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

        // A product such as 1 · (u − centre) only repeats the linear terms, and must leave K and B their meaning.
        var products = ProductsOnBasis();
        drivers = pairs.U.Beside(products);
        int[] newProducts = IndependentColumns.Among(products, given: now.Beside(pairs.U), pairs.Count);
        usedDrivers = [.. Enumerable.Range(0, pairs.U.Cols), .. newProducts.Select(j => pairs.U.Cols + j)];
        usedObservables = NewObservables(now);
        bool isSolvedBySvd = basis is not null && drivers.Cols == 0 && rank <= svd!.NumericalRank(pairs.Count);
        solvingSvd = isSolvedBySvd ? svd : null;

        var inputs = pairs.U.ColRange(PastInputs.Cols, pairs.Terms.Inputs);
        if (InputIdentifiability.Warning(now.Beside(PastInputs), inputs, pairs.Count) is { } warning)
            warnings.Add(warning);
    }

    private int Side => now.Cols;

    private Mat<double> PastInputs => pairs.U.ColRange(0, pairs.Terms.PastInputs);

    /// <summary>Whether the first coordinate of y is 1. It then stays 1 exactly, and the ridge spares it.</summary>
    private bool HasConstant => pairs.HasConstant && basis is null;

    /// <param name="ridge">The penalty on K and B, as a share of each regressor's mean square.</param>
    public LinearFit Solve(double ridge)
    {
        // All the next observables are fitted, since exact modes need what they have outside the basis.
        var whole =
            ridge == 0 && solvingSvd is { } svd ? RegressOnBasis(svd) : Regress(now, usedObservables, pairs.Y, ridge);
        var inside = basis is null ? whole : basis.Value.Transposed() * whole;
        var outside = basis is null ? default : whole.Minus(basis.Value * inside);
        var k = inside.ColRange(0, Side).Copy();
        var b = inside.ColRange(Side, drivers.Cols).Copy();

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
            b = DriverEffectsGiven(k);
        if (HasConstant)
            b.Row(0).Clear();
        if (basis is null)
        {
            k = pairs.RowsTimesUnits(pairs.ColumnsOverUnits(k));
            b = pairs.RowsTimesUnits(b);
        }
        var method = new FitMethod(options.Solver, ridge, options.Stable);
        return new(k, b, basis, outside, method, warnings);
    }

    private Mat<double> OnBasis(Mat<double> observables) => basis is null ? observables : observables * basis.Value;

    /// <summary>
    /// The products of the inputs with the coordinates on the basis, which are linear in those at hand.
    /// </summary>
    private Mat<double> ProductsOnBasis()
    {
        if (basis is null)
            return pairs.Products;
        int features = pairs.X.Cols;
        int width = features + PastInputs.Cols;
        var onBasis = new Mat<double>(pairs.Products.Rows, 0);
        for (int input = 0; input < pairs.Terms.BilinearTerms; input++)
        {
            var withObservables = pairs.Products.ColRange(input * width, features);
            var withPastInputs = pairs.Products.ColRange((input * width) + features, PastInputs.Cols);
            onBasis = onBasis.Beside(withObservables * pairs.RowsOverUnits(basis.Value)).Beside(withPastInputs);
        }
        return onBasis;
    }

    /// <summary>
    /// With more delays than a clean plant needs, some observables follow from the others and the earlier inputs. A fit
    /// without them gives K the plant's eigenvalues and zeros, where the shortest fit would add false ones.
    /// </summary>
    private int[] NewObservables(Mat<double> observables)
    {
        if (PastInputs.Cols == 0)
            return [.. Enumerable.Range(0, Side)];
        int constants = HasConstant ? 1 : 0;
        var given = observables.ColRange(0, constants).Beside(PastInputs);
        int[] others = IndependentColumns.Among(observables.ColRange(constants, Side - constants), given, pairs.Count);
        return [.. Enumerable.Range(0, constants), .. others.Select(j => constants + j)];
    }

    /// <summary>With the first states as the rows of X = U · Σ · Vᵀ, the fit on the basis V is Yᵀ · U · Σ⁻¹.</summary>
    private Mat<double> RegressOnBasis(Svd svd)
    {
        var uOverSigma = Mat.Build(svd.U.Rows, Side, (i, j) => svd.U[i, j] / svd.Values[j]);
        return pairs.Y.Transposed() * uOverSigma;
    }

    /// <summary>The [K B] that takes some observables and the drivers closest to the targets.</summary>
    private Mat<double> Regress(Mat<double> observables, int[] used, Mat<double> targets, double ridge)
    {
        int[] regressors = [.. used, .. usedDrivers.Select(j => Side + j)];
        return Coefficients(observables.Beside(drivers), regressors, targets, ridge == 0 ? null : PenaltyOn);

        double PenaltyOn(int regressor) => HasConstant && regressor == 0 ? 0 : ridge;
    }

    /// <summary>A row for each target and a column for each regressor, which is zero unless that is used.</summary>
    private Mat<double> Coefficients(
        Mat<double> regressors,
        int[] used,
        Mat<double> targets,
        Func<int, double>? penalty
    )
    {
        if (used.Length == regressors.Cols)
            return LeastSquares.Solve(regressors, targets, pairs.Count, penalty).X.Transposed();
        var ofUsed = LeastSquares.Solve(regressors.Columns(used), targets, pairs.Count, penalty).X.Transposed();
        return ofUsed.SpreadOverColumns(used, regressors.Cols);
    }

    /// <summary>
    /// Forward-backward DMD (Dawson, Hemati, Williams and Rowley, 2016). Noise shrinks the forward fit F and the
    /// backward fit G by the same factor, so G · F is that factor's square, and K = F · (G · F)^(−1/2).
    /// </summary>
    private Mat<double> WithoutNoiseBias(Mat<double> forward, double ridge)
    {
        var backward = Regress(next.Value, NewObservables(next.Value), now, ridge).ColRange(0, Side);
        return forward * new MatrixPower(backward * forward).Matrix(-0.5);
    }

    /// <summary>The B that minimises Σ ‖(y' − K · y) − B · u‖².</summary>
    private Mat<double> DriverEffectsGiven(Mat<double> k)
    {
        var unexplained = next.Value.Minus(now.TimesTransposed(k));
        return Coefficients(drivers, usedDrivers, unexplained, penalty: null);
    }
}
