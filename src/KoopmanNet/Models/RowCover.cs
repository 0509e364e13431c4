using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// Some training rows, such that every other is within a radius of one of them. Distances are in the unit box of the
/// channels' bounds.
/// </summary>
/// <param name="Centres">A row for each, in the data's own units.</param>
/// <param name="Radius">The farthest that a training row is from its nearest centre.</param>
internal sealed record RowCover(Mat<double> Centres, double Radius)
{
    private const int MostCentres = 128;
    private const int MostRows = 10_000;
    private const int RowsPerCentre = 4;

    // A row is held up to this many radii from a centre, and up to this distance however small the radius is.
    private const double Radii = 2;
    private const double LeastReach = 0.15;

    /// <summary>Each next centre is the row that is farthest from those before it (Gonzalez, 1985).</summary>
    public static RowCover Of(Run[] runs, Mat<double> bounds)
    {
        var windows = new Windows(runs, new(runs[0].X.Cols, Inputs: 0, Delays: 0), span: 0);
        var rows = new Mat<double>((int)Math.Min(windows.Count, MostRows), runs[0].X.Cols);
        for (int i = 0; i < rows.Rows; i++)
        {
            var (run, row) = windows[i * windows.Count / rows.Rows];
            windows.Runs[run].X.Row(row).CopyTo(rows.Row(i));
        }

        var centres = new Mat<double>(Math.Clamp(rows.Rows / RowsPerCentre, 1, MostCentres), rows.Cols);
        double[] distances = [.. Enumerable.Repeat(double.PositiveInfinity, rows.Rows)];
        for (int centre = 0; centre < centres.Rows; centre++)
        {
            rows.Row(Array.IndexOf(distances, distances.Max())).CopyTo(centres.Row(centre));
            for (int i = 0; i < rows.Rows; i++)
                distances[i] = Math.Min(distances[i], Distance(rows.Row(i), centres.Row(centre), bounds));
        }
        return new(centres, distances.Max());
    }

    public bool Holds(ReadOnlySpan<double> row, Mat<double> bounds)
    {
        double reach = Math.Max(Radii * Radius, LeastReach);
        for (int centre = 0; centre < Centres.Rows; centre++)
        {
            if (Distance(row, Centres.Row(centre), bounds) <= reach)
                return true;
        }
        return false;
    }

    private static double Distance(ReadOnlySpan<double> row, ReadOnlySpan<double> other, Mat<double> bounds)
    {
        double squares = 0;
        for (int channel = 0; channel < row.Length; channel++)
        {
            double span = bounds[1, channel] - bounds[0, channel];
            double difference = span > 0 ? (row[channel] - other[channel]) / span : 0;
            squares += difference * difference;
        }
        return Math.Sqrt(squares);
    }
}
