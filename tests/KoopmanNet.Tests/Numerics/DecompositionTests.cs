using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Numerics;

public class DecompositionTests
{
    /// <summary>Square matrices that eigenvalue and singular value routines are known to stumble on.</summary>
    private static IEnumerable<Mat<double>> Awkward() =>
        from n in new[] { 1, 2, 3, 4, 7, 12, 41 }
        from a in new[]
        {
            Planted.Normal(n, n, n),
            new(n, n),
            Mat.Identity(n),
            Mat.Build(n, n, (_, _) => 1),
            Mat.Build(n, n, (i, j) => (i + 1) % n == j ? 1 : 0),
            Mat.Build(n, n, (i, j) => i + 1 == j ? 1 : 0),
            Mat.Build(n, n, (i, j) => i == j + 1 ? 1 : 0),
            Mat.Build(n, n, (i, j) => i == j || i + 1 == j ? 1 : 0),
            Mat.Build(n, n, (i, j) => 1.0 / (i + j + 1)),
            Mat.Build(n, n, (i, j) => i + j == n - 1 ? 1 : 0),
            Mat.Build(n, n, (i, j) => (i ^ 1) == j ? i - j : 0),
            Mat.Identity(n).Plus(Planted.Normal(n, n, 1), 1e-15),
            Planted.Normal(n, 1, 1) * Planted.Normal(1, n, 2),
        }
        select a;

    /// <summary>Sparse matrices of small whole numbers, which are full of repeated and zero values.</summary>
    private static IEnumerable<Mat<double>> Sparse() =>
        Enumerable
            .Range(0, 3000)
            .Select(seed =>
            {
                var rng = new Rng(seed);
                return Mat.Build(2 + (seed % 9), 2 + (seed % 9), (_, _) => rng.Below(3) == 0 ? rng.Below(3) - 1 : 0);
            });

    [Fact]
    public void The_SVD_multiplies_back_with_orthonormal_factors()
    {
        foreach (
            var a in Awkward()
                .Concat(Sparse())
                .Concat([
                    Graded(60),
                    Planted.Normal(30, 7, 1),
                    Planted.Normal(7, 30, 1),
                    Planted.Normal(90, 3, 1) * Planted.Normal(3, 70, 1),
                ])
        )
        {
            var (u, values, v) = Svd.Of(a);
            Planted.Close(a, Mat.Build(u.Rows, u.Cols, (i, j) => u[i, j] * values[j]).TimesTransposed(v), 1e-12);
            Planted.Close(Mat.Identity(values.Length), u.Transposed() * u, 1e-13);
            Planted.Close(Mat.Identity(values.Length), v.Transposed() * v, 1e-13);
            Assert.Equal(values.OrderDescending(), values);
        }
    }

    [Fact]
    public void Eigenvectors_satisfy_their_equation()
    {
        foreach (var a in Awkward().Concat(Sparse()))
        {
            var eigen = new Eigen(a);
            var blocks = new Mat<double>(a.Rows, a.Rows);
            for (int i = 0; i < a.Rows; i++)
            {
                blocks[i, i + Math.Sign(eigen.Values[i].Imaginary)] = eigen.Values[i].Imaginary;
                blocks[i, i] = eigen.Values[i].Real;
            }
            Planted.Close(a * eigen.Right, eigen.Right * blocks, 1e-12 * eigen.Right.Norm());
            Assert.Equal(Enumerable.Range(0, a.Rows).Sum(i => a[i, i]), eigen.Values.Sum(value => value.Real), 1e-11);
        }
    }

    [Fact]
    public void Singular_values_and_eigenvalues_equal_those_of_MathNet()
    {
        for (int n = 2; n < 60; n += 7)
        {
            var a = Planted.Normal(n, n, n);
            Planted.Close(Mat.Row(a.ToMathNet().Svd().S.ToArray()), Mat.Row(Svd.Of(a).Values), 1e-12);
            var values = new Eigen(a).Values;
            Assert.All(a.ToMathNet().Evd().EigenValues, expected =>
                Assert.InRange(values.Min(value => (value - expected).Magnitude), 0, 1e-11)
            );
        }
    }

    [Fact]
    public void The_Schur_form_multiplies_back_after_reordering()
    {
        foreach (var a in Awkward().Where(a => a.Rows < 20))
        {
            var schur = new ComplexSchur(a);
            schur.MoveToTop(value => value.Real < 0);
            var all = Enumerable.Range(0, a.Rows);
            Planted.Close(
                a,
                Mat.Build(a.Rows, a.Rows, (i, j) =>
                    all.Sum(p =>
                        all.Skip(p).Sum(q => (schur.Z[i][p] * schur.T[p][q] * Complex.Conjugate(schur.Z[j][q])).Real)
                    )
                ),
                1e-12
            );
        }
    }

    [Fact]
    public void Least_squares_keeps_five_digits_at_a_condition_number_of_1e10()
    {
        Mat<double> a = Planted.Normal(3000, 6, 1) * Graded(6),
            x = Planted.Normal(6, 2, 2);
        var (solved, rank) = LeastSquares.Solve(a, a * x, 3000);
        Assert.Equal(6, rank);
        Planted.Close(x, solved, 1e-5);
    }

    [Fact]
    public void A_fit_keeps_five_digits_at_a_condition_number_of_1e10()
    {
        var a = Planted.Normal(6, 6, 3).Times(0.3);
        var starts = Planted.Normal(3000, 6, 1) * Graded(6);
        var model = Dmd.Fit(
            new(
                Enumerable
                    .Range(0, 3000)
                    .Select(i => new Trajectory(Planted.Path(a.ToArray(), starts.Row(i).ToArray(), 2)))
            )
        );
        Planted.Close(a.ToArray(), model.GetK(), 1e-5);
    }

    /// <summary>Singular values from 1 to 1e-10, mixed so that no scaling of columns helps.</summary>
    private static Mat<double> Graded(int n) =>
        Mat.Build(n, n, (i, j) => i == j ? Math.Pow(10, -10.0 * i / (n - 1)) : 0)
        * Planted.Normal(n, n, 9).OrthonormalRows();
}
