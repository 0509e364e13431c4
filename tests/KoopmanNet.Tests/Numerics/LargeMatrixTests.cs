using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Tests.Numerics;

/// <summary>The blocked algorithms and libtorch's LAPACK, which only large matrices reach.</summary>
public class LargeMatrixTests
{
    private static LibTorchLapack Library
    {
        get
        {
            bool isLinuxX64 = OperatingSystem.IsLinux() && System.Runtime.Intrinsics.X86.X86Base.X64.IsSupported;
            Skip.IfNot(isLinuxX64, "libtorch exports its LAPACK only on Linux x64.");
            Assert.True(LibTorchLapack.IsAvailable, "This libtorch lacks a routine, so large fits would be slow.");
            return new();
        }
    }

    [SkippableTheory]
    [InlineData(90, 90)]
    [InlineData(131, 47)]
    [InlineData(47, 131)]
    public void The_librarys_SVD_multiplies_back_and_has_the_managed_values(int rows, int cols)
    {
        // A view, so that the rows are not contiguous.
        var a = Planted.Normal(rows + 2, cols + 3, 1).Block(1, rows, 2, cols);
        var (u, values, v) = Library.Svd(a)!;

        Planted.Close(a, Mat.Build(u.Rows, u.Cols, (i, j) => u[i, j] * values[j]).TimesTransposed(v), 1e-12);
        Planted.Close(Mat.Identity(values.Length), u.Transposed() * u, 1e-13);
        Planted.Close(Mat.Identity(values.Length), v.Transposed() * v, 1e-13);
        Planted.Close(Mat.Row(GolubKahan.Of(a).Values), Mat.Row(values), 1e-12);
    }

    [SkippableFact]
    public void The_librarys_Schur_form_multiplies_back_and_gives_eigenvectors()
    {
        const int Side = 150;
        Mat<double>[] matrices =
        [
            Planted.Normal(Side, Side, 1),
            new(Side, Side),
            Mat.Build(Side, Side, (i, j) => (i + 1) % Side == j ? 1 : 0),
            Mat.Identity(Side).Plus(Planted.Normal(Side, Side, 1), 1e-15),
            Planted.Normal(Side, 3, 1) * Planted.Normal(3, Side, 2),
        ];
        foreach (var a in matrices)
        {
            var schur = Library.Schur(a)!;
            Planted.Close(a, schur.Q.Transposed() * schur.T * schur.Q, 1e-12);
            Planted.Close(Mat.Identity(Side), schur.Q.Gram(), 1e-13);

            var blocks = new Mat<double>(Side, Side);
            foreach (var (i, value) in schur.Values.Index())
            {
                blocks[i, i + Math.Sign(value.Imaginary)] = value.Imaginary;
                blocks[i, i] = value.Real;
            }
            var right = schur.Eigenvectors().Transposed();
            Planted.Close(a * right, right * blocks, 1e-12 * right.Norm());
        }
    }

    [SkippableFact]
    public void The_library_keeps_the_eigenvalue_of_a_constant_exact()
    {
        var a = Planted.Normal(120, 120, 1);
        a.Row(119).Clear();
        a[119, 119] = 1;
        Assert.Contains(1, Library.Schur(a)!.Values);
    }

    [Theory]
    [InlineData(67, 301, 263)]
    [InlineData(1601, 37, 45)]
    public void A_packed_product_has_the_bits_of_the_plain_one(int rows, int cols, int depth)
    {
        Assert.True(PackedProduct<double>.Pays(rows, cols, depth));
        var a = Planted.Normal(rows + 1, depth + 2, 1).Block(1, rows, 1, depth);
        var b = Planted.Normal(depth + 1, cols + 3, 2).Block(1, depth, 2, cols);
        var start = Planted.Normal(rows, cols, 3);
        foreach (bool add in new[] { false, true })
        {
            var plain = start.Copy();
            var packed = start.Copy();
            var fromTranspose = start.Copy();
            BlockedProduct.Multiply(a, a.Stride, depthStep: 1, b, plain, add);
            Blas.Multiply(a, b, packed, add);
            Blas.MultiplyTranspose(a, b.Transposed(), fromTranspose, add);

            Assert.Equal(plain.Data, packed.Data);
            Assert.Equal(plain.Data, fromTranspose.Data);
        }
    }

    [Fact]
    public void A_large_inverse_equals_that_of_MathNet_and_a_singular_one_is_not_finite()
    {
        var a = Planted.Normal(131, 131, 1);
        a[0, 0] = 0;
        Planted.Close(a.ToMathNet().Inverse().ToMat(), a.Inverse(), 1e-11);

        a.ColRange(70, 1).Fill(0);
        Assert.False(a.Inverse().IsFinite());
    }

    [Fact]
    public void Least_squares_with_many_columns_finds_the_planted_solution_on_any_cores()
    {
        var a = Planted.Normal(600, 277, 1);
        var x = Planted.Normal(277, 301, 2);
        var b = a * x;
        var (solved, rank) = LeastSquares.Solve(a, b, a.Rows);

        Assert.Equal(277, rank);
        Planted.Close(x, solved, 1e-12);
        Assert.Equal(solved.Data, Cores.Using(1, () => LeastSquares.Solve(a, b, a.Rows)).X.Data);
    }

    [Fact]
    public void Eigenvalues_that_are_found_beside_the_modes_are_those_of_a_fit_on_one_core()
    {
        var data = new Trajectories([new(Planted.Normal(Lapack.SmallestSide + 2, 600, 1).ToArray())]);

        var beside = Dmd.Fit(data);
        var inTurn = Cores.Using(1, () => Dmd.Fit(data));

        Assert.Equal(inTurn.Parts.Dynamics.K.Data, beside.Parts.Dynamics.K.Data);
        Assert.Equal(inTurn.Power.Eigen.Values, beside.Power.Eigen.Values);
    }

    [Fact]
    public void A_model_with_other_parts_decomposes_K_again_only_if_its_dynamics_differ()
    {
        var data = new Trajectories([new(Planted.Normal(30, 4, 1).ToArray())]);
        var model = Dmd.Fit(data);
        var other = Dmd.Fit(data, new() { Ridge = 0.5 });

        Assert.Same(model.Power, model.With(model.Parts with { Warnings = ["A note."] }).Power);
        Assert.Equal(other.Power.Eigen.Values, model.With(other.Parts).Power.Eigen.Values);
    }

    [Fact]
    public void A_factor_of_many_columns_keeps_their_lengths_and_angles()
    {
        var wide = Planted.Normal(421, 900, 1);
        var r = TallQr.OfRows(wide);
        Planted.Close((wide.ToMathNet() * wide.ToMathNet().Transpose()).ToMat(), r.Transposed().Gram(), 1e-11);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e4)]
    [InlineData(1e9)]
    public void Dual_rows_lose_no_more_digits_than_the_condition_number(double condition)
    {
        const int Rows = 110;
        var rotation = Planted.Normal(Rows, Rows, 1).OrthonormalRows();
        var basis = Planted.Normal(Rows, 400, 2).OrthonormalRows();
        var a = rotation * Mat.Build(Rows, 400, (i, j) => basis[i, j] * Math.Pow(condition, -i / (Rows - 1.0)));
        var dual = a.DualRows();

        Planted.Close(Mat.Identity(Rows), dual.TimesTransposed(a), 1e-14 * condition);
    }
}
