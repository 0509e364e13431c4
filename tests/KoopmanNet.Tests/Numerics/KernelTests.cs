using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Tests.Numerics;

/// <summary>The vector kernels against plain loops, at sizes that leave every kind of remainder.</summary>
[Trait("Kind", "Kernels")]
public class KernelTests
{
    private static readonly int[] Sizes = [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 17, 31, 33, 63, 67, 129, 145, 259];

    [Fact]
    public void Double_products_match_plain_loops() => Products<double>(1e-13);

    [Fact]
    public void Float_products_match_plain_loops() => Products<float>(1e-4);

    [Fact]
    public void A_product_on_all_cores_equals_the_one_on_one()
    {
        foreach (var (m, n) in new[] { (300, 131), (131, 300) })
        {
            Mat<double> a = Planted.Normal(m, 77, 1),
                b = Planted.Normal(77, n, 2),
                c = new(m, n);
            Blas.Multiply(a, b, c);
            Planted.Close(c, a * b, 1e-13);
        }
    }

    [Fact]
    public void Element_wise_kernels_match_their_formulas()
    {
        foreach (int n in Sizes)
        {
            double[] x = Planted.Normal(1, n, 1).Data,
                y = Planted.Normal(1, n, 2).Data,
                z = new double[n];
            Assert.Equal(x.Zip(y, (a, b) => a * b).Sum(), Blas.Dot<double>(x, y), 1e-12);
            Blas.Combine<double>(z, 2, x, -3, y);
            Check(i => (2 * x[i]) - (3 * y[i]));
            Blas.Affine<double>(z, x, 1, 2, 3);
            Check(i => ((x[i] + 1) * 2) + 3);
            Blas.Times<double>(z, x, y);
            Check(i => x[i] * y[i]);
            Assert.Equal(-1, Blas.IndexOfNonFinite<double>([.. x, 1e300]));
            Assert.Equal(n, Blas.IndexOfNonFinite<double>([.. x, double.NaN, 1]));

            void Check(Func<int, double> expected) =>
                Planted.Close(Mat.Build(1, n, (_, i) => expected(i)), Mat.Row(z), 1e-14);
        }
    }

    [Theory]
    [InlineData(Activation.Silu)]
    [InlineData(Activation.Tanh)]
    [InlineData(Activation.Relu)]
    public void Activations_and_their_slopes_match_their_formulas(Activation kind)
    {
        Func<double, double> f = kind switch
        {
            Activation.Silu => x => x / (1 + Math.Exp(-x)),
            Activation.Tanh => Math.Tanh,
            _ => x => Math.Max(0, x),
        };
        Mat<double> x = Planted.Normal(3, 67, 1).Times(15),
            values = x.Copy(),
            slopes = new(3, 67);
        var singles = x.As<float>();
        Activations.Apply(kind, values, slopes);
        Activations.Apply(kind, singles);
        Planted.Close(Mat.Build(3, 67, (i, j) => f(x[i, j])), values, 1e-13);
        Planted.Close(values, singles.As<double>(), 2e-5);
        Planted.Close(Mat.Build(3, 67, (i, j) => (f(x[i, j] + 1e-5) - f(x[i, j] - 1e-5)) / 2e-5), slopes, 1e-8);
    }

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(3, 9, 2)]
    [InlineData(257, 7, 3)]
    [InlineData(700, 17, 0)]
    [InlineData(1031, 70, 13)]
    [InlineData(20_001, 9, 5)]
    public void The_R_of_a_streamed_QR_has_the_Gram_matrix_of_the_rows(int samples, int pivots, int riders)
    {
        var wide = Planted.Normal(pivots + riders, samples, 1);
        var r = TallQr
            .Of(pivots, wide.Rows, samples, (first, block) => wide.ColRange((int)first, block.Cols).CopyTo(block))
            .R;
        Planted.Close(
            wide.RowRange(0, pivots).TimesTransposed(wide),
            r.ColRange(0, pivots).Transposed() * r,
            1e-13 * samples
        );
        Assert.All(Enumerable.Range(0, pivots), i =>
            Assert.All(r.Row(i)[..i].ToArray(), below => Assert.Equal(0, below))
        );
    }

    private static void Products<T>(double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var rng = new Rng(1);
        for (int trial = 0; trial < 150; trial++)
        {
            int m = Sizes[rng.Below(Sizes.Length)],
                n = Sizes[rng.Below(Sizes.Length)],
                k = trial < 3 ? 1031 : Sizes[rng.Below(Sizes.Length)];
            Mat<T> a = View(m, k),
                b = View(k, n),
                at = View(k, m),
                bt = View(n, k);
            Blas.Transpose(a, at);
            Blas.Transpose(b, bt);
            var product = Mat.Build(m, n, (i, j) =>
            {
                double sum = 0;
                for (int p = 0; p < k; p++)
                    sum += double.CreateChecked(a[i, p]) * double.CreateChecked(b[p, j]);
                return sum;
            });
            bool add = trial % 2 == 0;
            foreach (
                var multiply in new Action<Mat<T>>[]
                {
                    c => Blas.Multiply(a, b, c, add),
                    c => Blas.TransposeMultiply(at, b, c, add),
                    c => Blas.MultiplyTranspose(a, bt, c, add),
                }
            )
            {
                // The border of the result must stay as it was.
                var whole = View(m + 2, n + 2);
                var expected = whole.As<double>();
                product.Plus(expected.Block(1, m, 1, n), add ? 1 : 0).CopyTo(expected.Block(1, m, 1, n));
                multiply(whole.Block(1, m, 1, n));
                Planted.Close(expected, whole.As<double>(), tolerance);
            }
        }

        Mat<T> View(int rows, int cols) =>
            Mat.Build(rows + 1, cols + 3, (_, _) => rng.Uniform(-1, 1)).As<T>().Block(1, rows, 1, cols);
    }
}
