using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>The size and the clusters of some points, which are the rows of a matrix in random order.</summary>
internal static class PointCloud
{
    private const int KMeansRounds = 10;

    /// <summary>The median distance between consecutive points, which are random pairs. It is 1 if that is 0.</summary>
    public static double MedianDistance(Mat<double> points)
    {
        var squares = Enumerable
            .Range(1, points.Rows - 1)
            .Select(i => SquaredDistance(points.Row(i), points.Row(i - 1)));
        double[] sorted = [.. squares.Order()];
        double median = sorted.ElementAtOrDefault(sorted.Length / 2);
        return median > 0 ? Math.Sqrt(median) : 1;
    }

    /// <summary>
    /// Lloyd's k-means: each centre moves to the mean of the points that are nearest to it. The first points are the
    /// start, so there are no more centres than points.
    /// </summary>
    public static Mat<double> KMeans(Mat<double> points, int count)
    {
        var centres = points.RowRange(0, Math.Min(count, points.Rows)).Copy();
        for (int round = 0; round < KMeansRounds; round++)
        {
            var sums = new Mat<double>(centres.Rows, centres.Cols);
            int[] members = new int[centres.Rows];
            for (int i = 0; i < points.Rows; i++)
            {
                int nearest = Nearest(centres, points.Row(i));
                members[nearest]++;
                Blas.Combine<double>(sums.Row(nearest), 1, sums.Row(nearest), 1, points.Row(i));
            }
            for (int centre = 0; centre < centres.Rows; centre++)
            {
                if (members[centre] > 0)
                    Blas.Scale<double>(centres.Row(centre), sums.Row(centre), 1.0 / members[centre]);
            }
        }
        return centres;
    }

    private static int Nearest(Mat<double> centres, ReadOnlySpan<double> point)
    {
        int nearest = 0;
        double least = double.PositiveInfinity;
        for (int centre = 0; centre < centres.Rows; centre++)
        {
            double distance = SquaredDistance(point, centres.Row(centre));
            if (distance < least)
            {
                nearest = centre;
                least = distance;
            }
        }
        return nearest;
    }

    private static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        return sum;
    }
}
