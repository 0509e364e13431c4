using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet.Tests.Fitting;

/// <summary>MathNet matrices in and out, laid out as in the literature.</summary>
public sealed class MathNetTests
{
    private const int Samples = 30;

    private static readonly Matrix<double> A = CreateMatrix.DenseOfRowArrays<double>(
        [0.8, 0.3, 0],
        [-0.2, 0.7, 0.1],
        [0, 0.4, -0.5]
    );

    private static readonly Matrix<double> B = CreateMatrix.DenseOfRowArrays<double>([1, 0], [0.5, -2], [0, 3]);

    [Fact]
    public void Snapshots_in_columns_give_back_the_matrices_that_made_them()
    {
        var model = FitPlanted();

        Assert.InRange((model.GetKMatrix() - A).InfinityNorm(), 0, 1e-13);
        Assert.InRange((model.GetBMatrix() - B).InfinityNorm(), 0, 1e-13);
    }

    [Fact]
    public void Each_column_of_the_mode_matrix_belongs_to_its_eigenvalue()
    {
        var spectrum = FitPlanted().Spectrum;
        Matrix<Complex> modes = spectrum.GetModeMatrix();
        var eigenvalues = CreateMatrix.DenseOfDiagonalVector(spectrum.GetEigenvalueVector());

        Assert.InRange(((A.ToComplex() * modes) - (modes * eigenvalues)).InfinityNorm(), 0, 1e-13);
        Assert.All(modes.ColumnNorms(2), length => Assert.Equal(1, length, 1e-14));
    }

    private static KoopmanModel FitPlanted()
    {
        var inputs = Planted.Normal(B.ColumnCount, Samples, seed: 0).ToArray();
        var u = CreateMatrix.DenseOfArray(inputs);
        var x = CreateMatrix.Dense<double>(A.RowCount, Samples);
        for (int k = 1; k < Samples; k++)
            x.SetColumn(k, (A * x.Column(k - 1)) + (B * u.Column(k - 1)));
        return Dmd.Fit(new Trajectories([Trajectory.FromSnapshots(x, inputs: u)]));
    }
}
