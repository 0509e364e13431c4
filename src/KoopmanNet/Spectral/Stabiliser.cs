using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>
/// Pulls the eigenvalues outside the unit circle onto it. One that would meet another there is mirrored to 1 / |λ|
/// instead, since a repeated eigenvalue on the circle still grows. The others keep their values, and all keep their angles.
/// </summary>
internal static class Stabiliser
{
    /// <summary>How far past 1 rounding alone may put a modulus.</summary>
    public const double Rounding = 1e-12;

    /// <summary>A stable matrix near <paramref name="k"/>, or null if it is stable as it is.</summary>
    public static Mat<double>? Project(Mat<double> k)
    {
        Mat<double>? result = null;
        // An ill-conditioned eigenvalue lands only near where it is sent, so each try aims further inside.
        for (double margin = 1e-10; new Eigen(result ?? k) is var eigen && eigen.Values[0].Magnitude > 1 + Rounding; margin *= 4)
            result = margin < 0.1 ? Pull(result ?? k, eigen, 1 - margin) : (result ?? k).Times(0.9 / eigen.Values[0].Magnitude);
        return result;
    }

    /// <summary>On an orthonormal basis of the unstable eigenvectors, taken in order, K is block triangular: scale its diagonal blocks.</summary>
    private static Mat<double> Pull(Mat<double> k, Eigen eigen, double radius)
    {
        Mat<double> basis = eigen.Right.Transposed(), result = k.Copy();
        foreach (var (at, width) in eigen.Blocks().TakeWhile(block => eigen.Values[block.At].Magnitude > 1 + Rounding))
        {
            for (int i = at; i < at + width; i++)
            {
                var row = basis.Row(i);
                for (int j = 0; j < 2 * i; j++)
                    Blas.Combine(row, 1, row, -Blas.Dot<double>(row, basis.Row(j % i)), basis.Row(j % i));
                double length = Math.Sqrt(Blas.Dot<double>(row, row));
                if (!(length > 1e-100))
                    return result;
                Blas.Scale(row, row, 1 / length);
            }
            var q = basis.RowRange(at, width);
            double modulus = eigen.Values[at].Magnitude;
            bool meets = eigen.Values.Count(other => ((other / Math.Max(1, other.Magnitude)) - (eigen.Values[at] / modulus)).Magnitude < Math.Min(modulus - 1, 0.01)) > 1;
            var change = (q * k).TimesTransposed(q).Times((radius / (meets ? modulus * modulus : modulus)) - 1);
            Blas.TransposeMultiply(q, change * q, result, add: true);
        }
        return result;
    }
}
