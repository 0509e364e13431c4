using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// Pulls the eigenvalues outside the unit circle onto it. One that would meet another there is mirrored to 1 / |λ|
/// instead, since a repeated eigenvalue on the circle still grows. The others keep their values, and all keep their
/// angles.
/// </summary>
internal static class Stabiliser
{
    /// <summary>A stable matrix near <paramref name="k"/>, or null if it is stable as it is.</summary>
    /// <param name="k">The operator.</param>
    /// <param name="samples">
    /// Rows of observables, on which the change should be small. Without them it is small in K's own entries.
    /// </param>
    public static Mat<double>? Project(Mat<double> k, Mat<double>? samples = null)
    {
        var eigen = new Eigen(k);
        if (!IsUnstable(eigen.Values[0]))
            return null;

        // A change that is small on the samples may be vast in directions that they hardly reach, and then rounding
        // decides whether the forecast grows. Each further try gives those directions more weight.
        for (double floor = 1e-10; samples is not null && floor < 0.5; floor *= 100)
        {
            var stable = PullUntilStable(k, eigen, samples.Value.Whitener(floor));
            if (SurvivesRounding(stable))
                return stable;
        }
        return PullUntilStable(k, eigen, metric: null);
    }

    private static bool IsUnstable(Complex value) => value.Magnitude > 1 + Spectrum.Rounding;

    /// <summary>Whether errors in K's last digit leave it growing by less than a factor of e in 10,000 steps.</summary>
    private static bool SurvivesRounding(Mat<double> k)
    {
        const int Trials = 2;
        var rng = new Rng(0);
        for (int trial = 0; trial < Trials; trial++)
        {
            var perturbed = Mat.Build(k.Rows, k.Cols, (i, j) => k[i, j] * (1 + rng.Uniform(-1e-15, 1e-15)));
            double spectralRadius = new Eigen(perturbed).Values[0].Magnitude;
            if (!(spectralRadius < 1 + 1e-4))
                return false;
        }
        return true;
    }

    /// <summary>
    /// An ill-conditioned eigenvalue lands only near where it is sent, so each try aims further inside. The last resort
    /// is to scale all of K.
    /// </summary>
    private static Mat<double> PullUntilStable(Mat<double> k, Eigen eigen, Mat<double>? metric)
    {
        double margin = 1e-10;
        while (IsUnstable(eigen.Values[0]))
        {
            k = margin < 0.1 ? Pull(k, eigen, 1 - margin, metric) : k.Times(0.9 / eigen.Values[0].Magnitude);
            eigen = new Eigen(k);
            margin *= 4;
        }
        return k;
    }

    /// <summary>
    /// On an orthonormal basis Q of the unstable eigenvectors, taken in order, K is block triangular. Scaling one
    /// diagonal block by s therefore moves only its own eigenvalues: K += (s − 1) · Q · (Q* · K · Q) · Q*, where Q is
    /// that block's vectors and Q* their dual. Lengths and angles are those of the vectors' images under the metric.
    /// </summary>
    private static Mat<double> Pull(Mat<double> k, Eigen eigen, double radius, Mat<double>? metric)
    {
        int side = k.Rows;
        int unstable = eigen.Values.Count(IsUnstable);
        var eigenvectors = eigen.Right.ColRange(0, unstable).Transposed();
        // Each row holds a vector and then its image, so that one operation changes both.
        var basis = eigenvectors.Beside(metric is null ? eigenvectors : eigenvectors.TimesTransposed(metric.Value));
        var images = basis.ColRange(side, basis.Cols - side);

        var result = k.Copy();
        foreach (var (at, width) in eigen.Blocks().TakeWhile(block => block.At < unstable))
        {
            for (int i = at; i < at + width; i++)
            {
                bool independent = Orthonormalise(basis, images, i);
                if (!independent)
                    return result;
            }
            var q = basis.Block(at, width, 0, side);
            var dual = metric is null ? q : images.RowRange(at, width) * metric.Value;
            double modulus = eigen.Values[at].Magnitude;
            double scale = radius / (WouldMeetAnother(eigen.Values, at) ? modulus * modulus : modulus);
            var changeOfBlock = (dual * k).TimesTransposed(q).Times(scale - 1);
            Blas.TransposeMultiply(q, changeOfBlock * dual, result, add: true);
        }
        return result;
    }

    /// <summary>
    /// Gram-Schmidt on row i, twice over, since once leaves nearly parallel vectors short of orthogonal. It returns
    /// false if nothing is left of the row.
    /// </summary>
    private static bool Orthonormalise(Mat<double> basis, Mat<double> images, int i)
    {
        var row = basis.Row(i);
        for (int pass = 0; pass < 2; pass++)
        {
            for (int earlier = 0; earlier < i; earlier++)
            {
                double overlap = Blas.Dot<double>(images.Row(i), images.Row(earlier));
                Blas.Combine(row, 1, row, -overlap, basis.Row(earlier));
            }
        }
        double length = images.RowRange(i, 1).Norm();
        if (!(length > 1e-100))
            return false;
        Blas.Scale(row, row, 1 / length);
        return true;
    }

    /// <summary>Whether, on the circle, an eigenvalue would be nearer to another than to where it came from.</summary>
    private static bool WouldMeetAnother(Complex[] values, int index)
    {
        var landing = Landing(values[index]);
        double near = Math.Min(values[index].Magnitude - 1, 0.01);
        return values.Count(other => (Landing(other) - landing).Magnitude < near) > 1;

        static Complex Landing(Complex value) => value / Math.Max(1, value.Magnitude);
    }
}
