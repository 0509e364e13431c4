using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Pulls the eigenvalues outside the unit circle onto it. One that would meet another there is mirrored to 1 / |λ|
/// instead, since a repeated eigenvalue on the circle still grows. The others keep their values, and all keep their angles.
/// </summary>
internal static class Stabiliser
{
    /// <summary>How far past 1 rounding alone may put a modulus.</summary>
    public const double Rounding = 1e-12;

    /// <summary>A stable matrix near <paramref name="k"/>, or null if it is stable as it is.</summary>
    /// <param name="k">The operator.</param>
    /// <param name="samples">Rows of observables, on which the change should be small. Without them it is small in K's own entries.</param>
    public static Mat<double>? Project(Mat<double> k, Mat<double>? samples = null)
    {
        // A change that is small on the samples may be vast in directions that they hardly reach, and then rounding decides
        // whether the forecast grows. Each further try gives those directions more weight.
        for (double floor = 1e-10; samples is not null && floor < 0.5; floor *= 100)
        {
            if (
                Project(k, () => samples.Value.Whitener(floor)) is var result
                && (result is null || SurvivesRounding(result.Value))
            )
                return result;
        }
        return Project(k, () => null);
    }

    /// <summary>Whether errors in K's last digit leave it growing by less than a factor of e in 10,000 steps.</summary>
    private static bool SurvivesRounding(Mat<double> k)
    {
        var rng = new Rng(0);
        return Enumerable
            .Range(0, 2)
            .All(_ =>
                new Eigen(Mat.Build(k.Rows, k.Cols, (i, j) => k[i, j] * (1 + rng.Uniform(-1e-15, 1e-15))))
                    .Values[0]
                    .Magnitude
                < 1 + 1e-4
            );
    }

    private static Mat<double>? Project(Mat<double> k, Func<Mat<double>?> whiten)
    {
        Mat<double>? result = null,
            whitener = null;
        // An ill-conditioned eigenvalue lands only near where it is sent, so each try aims further inside.
        for (
            double margin = 1e-10;
            new Eigen(result ?? k) is var eigen && eigen.Values[0].Magnitude > 1 + Rounding;
            margin *= 4
        )
            result =
                margin < 0.1
                    ? Pull(result ?? k, eigen, 1 - margin, whitener ??= whiten())
                    : (result ?? k).Times(0.9 / eigen.Values[0].Magnitude);
        return result;
    }

    /// <summary>On an orthonormal basis of the unstable eigenvectors, taken in order, K is block triangular: scale its diagonal blocks.</summary>
    private static Mat<double> Pull(Mat<double> k, Eigen eigen, double radius, Mat<double>? whitener)
    {
        // Each row is a vector, and beside it the image whose lengths and angles count.
        int n = k.Rows,
            unstable = eigen.Values.Count(value => value.Magnitude > 1 + Rounding);
        Mat<double> vectors = eigen.Right.ColRange(0, unstable).Transposed(),
            result = k.Copy();
        Mat<double> basis = vectors.Beside(Image(vectors)),
            images = basis.ColRange(n, basis.Cols - n);
        foreach (var (at, width) in eigen.Blocks().TakeWhile(block => block.At < unstable))
        {
            for (int i = at; i < at + width; i++)
            {
                var row = basis.Row(i);
                for (int j = 0; j < 2 * i; j++)
                    Blas.Combine(row, 1, row, -Blas.Dot<double>(images.Row(i), images.Row(j % i)), basis.Row(j % i));
                double length = images.RowRange(i, 1).Norm();
                if (!(length > 1e-100))
                    return result;
                Blas.Scale(row, row, 1 / length);
            }
            Mat<double> q = basis.Block(at, width, 0, n),
                dual = whitener is null ? q : images.RowRange(at, width) * whitener.Value;
            double modulus = eigen.Values[at].Magnitude;
            bool meets =
                eigen.Values.Count(other =>
                    ((other / Math.Max(1, other.Magnitude)) - (eigen.Values[at] / modulus)).Magnitude
                    < Math.Min(modulus - 1, 0.01)
                ) > 1;
            var change = (dual * k).TimesTransposed(q).Times((radius / (meets ? modulus * modulus : modulus)) - 1);
            Blas.TransposeMultiply(q, change * dual, result, add: true);
        }
        return result;

        Mat<double> Image(Mat<double> rows) => whitener is null ? rows : rows.TimesTransposed(whitener.Value);
    }
}
