using KoopmanNet.Models;
using KoopmanNet.Numerics;
using MathNet.Numerics.Integration;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Dictionaries;

[Trait("Kind", "Kernels")]
public class DictionaryTests
{
    [Theory]
    [InlineData(PolynomialBasis.Legendre, 1)]
    [InlineData(PolynomialBasis.Hermite, 12)]
    public void Polynomials_are_orthonormal_under_their_weight(PolynomialBasis basis, double reach)
    {
        const int Order = 100;
        var rule = new GaussLegendreRule(-reach, reach, Order);
        double[] nodes = rule.Abscissas,
            weights =

            [
                .. rule.Weights.Zip(nodes, (w, x) =>
                    w * (basis == PolynomialBasis.Legendre ? 0.5 : Math.Exp(-x * x / 2) / Math.Sqrt(Math.Tau))
                ),
            ];
        var values = new PolynomialLayer(2, 5, basis).Apply(
            Mat.Build(2, Order * Order, (i, k) => nodes[i == 0 ? k / Order : k % Order])
        );
        Close(
            Mat.Identity(21),
            Mat.Build(21, values.Cols, (i, k) => values[i, k] * weights[k / Order] * weights[k % Order])
                .TimesTransposed(values),
            1e-11
        );
    }

    [Fact]
    public void Monomials_hold_each_product_once()
    {
        var expected =
            from a in Enumerable.Range(0, 5)
            from b in Enumerable.Range(0, 5 - a)
            from c in Enumerable.Range(0, 5 - a - b)
            select Math.Pow(2, a) * Math.Pow(3, b) * Math.Pow(5, c);
        Assert.Equal(
            expected.Order(),
            new PolynomialLayer(3, 4, PolynomialBasis.Monomial).Apply(Mat.Column([2, 3, 5])).Data.Order()
        );
    }

    [Fact]
    public void Bumps_and_waves_match_their_formulas()
    {
        Mat<double> x = Normal(3, 37, 1),
            centres = Normal(5, 3, 2),
            angles = centres * x;
        var affine = Mat.Build(1, 37, (_, _) => 1).Above(x);
        Close(
            affine.Above(
                Mat.Build(5, 37, (c, k) =>
                    Math.Exp(-Enumerable.Range(0, 3).Sum(i => Math.Pow(x[i, k] - centres[c, i], 2)) / (2 * 0.49))
                )
            ),
            new RbfLayer(centres, 0.7).Apply(x),
            1e-13
        );
        Close(
            affine.Above(Mat.Build(5, 37, (c, k) => Math.Cos(angles[c, k] + c))),
            new FourierLayer(new(centres, [0, 1, 2, 3, 4])).Apply(x),
            1e-13
        );
    }

    [Fact]
    public void The_seed_fixes_a_random_dictionary_whatever_the_order_of_the_runs()
    {
        var data = Runs(R, 40, 80, noise: 0.1);
        foreach (
            var dictionary in new KernelOptions[]
            {
                new RbfOptions { Features = 9 },
                new FourierOptions { Features = 9 },
            }
        )
        {
            var lifted = Mat.Row(Edmd.Fit(data, dictionary).Encode([1, 0]));
            Close(lifted, Mat.Row(Edmd.Fit(new(data.Reverse()), dictionary).Encode([1, 0])), 1e-12);
            Assert.NotEqual(lifted.Data, Edmd.Fit(data, dictionary with { Seed = 1 }).Encode([1, 0]));
        }
    }
}
