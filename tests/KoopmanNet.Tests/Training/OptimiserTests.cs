using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Training;

public sealed class OptimiserTests
{
    [Fact]
    public void Adam_follows_its_published_formula()
    {
        var gradient = new Packed<double>([(1, 1)]);
        var adam = new Adam<double>(gradient.Values.Length);
        double mean = 0;
        double square = 0;
        for (int step = 1; step <= 20; step++)
        {
            double g = Math.Sin(step);
            gradient.Values[0] = g;
            mean = (0.9 * mean) + (0.1 * g);
            square = (0.999 * square) + (0.001 * g * g);
            adam.Precondition(gradient, step);
            Assert.Equal(
                mean / (1 - Math.Pow(0.9, step)) / Math.Sqrt(square / (1 - Math.Pow(0.999, step))),
                gradient.Values[0],
                1e-12
            );
        }
    }

    [Theory]
    [InlineData(6)]
    [InlineData(110)] // In bands and blocks, with a rest.
    public void The_basis_finds_planted_eigenvectors_across_ten_decades_in_float32(int size)
    {
        var random = new Rng(0);
        var planted = Mat.Build(size, size, (_, _) => random.Normal()).OrthonormalRows();
        var g = Mat.Build(size, size, (i, j) => planted[j, i] * Math.Pow(10, -5.0 * j / (size - 1))).As<float>();
        var shape = Eigenbasis<float>.Shape(size);
        var m = new Packed<float>([shape, shape, shape, shape]).Matrices;
        var basis = new Eigenbasis<float>(m[0], m[1]);
        for (int round = 0; round < 20 + size; round++)
        {
            basis.Rotate(g, m[2].ColRange(0, size));
            Blas.Transpose(m[2].ColRange(0, size), m[3].ColRange(0, size));
            basis.Accumulate(m[2].ColRange(0, size), m[3], decay: 0.1);
            Assert.True(basis.Refresh());
        }
        var overlaps = m[0].ColRange(0, size).As<double>().TimesTransposed(planted);
        Assert.All(Enumerable.Range(0, size), i => Assert.Equal(1, Math.Abs(overlaps[i, i]), 1e-3));
    }

    [Theory]
    [InlineData(32)]
    [InlineData(110)]
    public void The_bases_stay_orthonormal_when_low_rank_gradients_jump_in_size_and_direction(int size)
    {
        var random = new Rng(0);
        var soap = new Soap<float>([(size, size)]);
        var gradient = new Packed<float>([(size, size)]);
        Mat<double> left = default,
            right = default;
        for (int step = 1; step <= 3000; step++)
        {
            if (step % 500 == 1)
            {
                left = Mat.Build(size, 2, (_, _) => random.Normal());
                right = Mat.Build(2, size, (_, _) => random.Normal());
            }
            (left * Mat.Build(2, 2, (_, _) => random.Normal()) * right)
                .Times(Math.Pow(10, -4 * (step / 500 % 2)))
                .As<float>()
                .CopyTo(gradient.Matrices[0]);
            soap.Precondition(gradient, step);
            // Adam's step is about 1 in each rotated coordinate, and a rotation keeps the length.
            Assert.InRange(gradient.Matrices[0].As<double>().Norm(), 0, 2 * size);
        }
        var basis = soap.State.Matrices[2].ColRange(0, size).As<double>();
        Assert.InRange(basis.TimesTransposed(basis).Minus(Mat.Identity(size)).Norm(), 0, 1e-5);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(110)]
    public void Gram_Schmidt_factors_rows_that_are_nearly_dependent(int size)
    {
        var random = new Rng(0);
        var weights = Mat.Build(size, size, (_, j) => random.Normal() * Math.Pow(10, -6.0 * j / size));
        var given = (weights * Planted.Normal(size, size, 1)).As<float>();
        var shape = Eigenbasis<float>.Shape(size);
        var space = new Packed<float>([shape, shape]).Matrices;
        given.CopyTo(space[0]);

        Assert.True(new GramSchmidt<float>(space[0], space[1]).TryOrthonormalise());

        // A = L·Q with a lower triangular L.
        var q = space[0].ColRange(0, size).As<double>();
        var l = given.As<double>() * space[1].ColRange(0, size).As<double>();
        var upper = Mat.Build(size, size, (i, j) => j > i ? l[i, j] : 0);
        Assert.InRange(q.TimesTransposed(q).Minus(Mat.Identity(size)).Norm(), 0, 1e-5);
        Assert.InRange(upper.Norm() / l.Norm(), 0, 1e-6);
    }

    [Theory]
    [InlineData(9, 5)]
    [InlineData(9, 400)]
    public void Soap_solves_an_ill_conditioned_fit_that_holds_adam_back(int rows, int cols)
    {
        var random = new Rng(1);
        var rotation = Mat.Build(rows, rows, (_, _) => random.Normal()).OrthonormalRows();
        var mixing = Mat.Build(rows, rows, (i, j) => rotation[i, j] * Math.Pow(10, -i / 4.0));
        var truth = Mat.Build(rows, cols, (_, _) => random.Normal());
        Assert.InRange(
            Distance(_ => new Soap<double>([(rows, cols)])) * 10,
            0,
            Distance(length => new Adam<double>(length))
        );

        double Distance(Func<int, IOptimiser<double>> make)
        {
            Packed<double> weights = new([(rows, cols)]),
                gradient = new([(rows, cols)]);
            var optimiser = make(weights.Values.Length);
            for (int step = 1; step <= 1000; step++)
            {
                Blas.TransposeMultiply(mixing, mixing * weights.Matrices[0].Minus(truth), gradient.Matrices[0]);
                optimiser.Precondition(gradient, step);
                Blas.Combine<double>(weights.Values, 1, weights.Values, -0.05 * (1 - (step / 1000.0)), gradient.Values);
            }
            return weights.Matrices[0].Minus(truth).Norm();
        }
    }
}
