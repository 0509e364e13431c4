namespace KoopmanNet.Workflows.Report;

/// <summary>A grid over the range of data with two channels, and the cells of it that the data visits.</summary>
internal sealed class PlaneCoverage
{
    /// <summary>The cells along each side.</summary>
    public const int Cells = 72;

    private const int SampledRuns = 2000;
    private const int SampledRows = 40_000;
    private const int MinRowsPerRun = 20;

    // How many cells away the data may be, for a cell to count as amid it.
    private const int Reach = Cells / 5;

    public PlaneCoverage(Trajectories data)
    {
        int rowsPerRun = Math.Max(MinRowsPerRun, SampledRows / data.Count);
        List<(double X, double Y)> points = [];
        foreach (var run in Thinning.Spread(data, SampledRuns))
            points.AddRange(Thinning.Spread(run.Length, rowsPerRun).Select(row => (run.X[row, 0], run.X[row, 1])));

        XRange = (points.Min(point => point.X), points.Max(point => point.X));
        YRange = (points.Min(point => point.Y), points.Max(point => point.Y));
        Visited = [.. points.Select(point => (CellOf(point.Y, YRange), CellOf(point.X, XRange)))];
    }

    public (double Low, double High) XRange { get; }

    public (double Low, double High) YRange { get; }

    public HashSet<(int Row, int Column)> Visited { get; }

    /// <summary>A state (x, y) for each cell, row after row from the lowest.</summary>
    public double[,] CellCentres()
    {
        var centres = new double[Cells * Cells, 2];
        for (int cell = 0; cell < Cells * Cells; cell++)
        {
            centres[cell, 0] = CentreOf(cell % Cells, XRange);
            centres[cell, 1] = CentreOf(cell / Cells, YRange);
        }
        return centres;
    }

    /// <summary>Whether there is data near a cell both above and below it, or on both sides of it.</summary>
    public bool IsAmidData(int row, int column)
    {
        return (MeetsData(1, 0) && MeetsData(-1, 0)) || (MeetsData(0, 1) && MeetsData(0, -1));

        bool MeetsData(int up, int across) =>
            Enumerable.Range(0, Reach + 1).Any(step => Visited.Contains((row + (step * up), column + (step * across))));
    }

    private static int CellOf(double value, (double Low, double High) range) =>
        (int)Math.Clamp((value - range.Low) / (range.High - range.Low) * Cells, 0, Cells - 1);

    private static double CentreOf(int cell, (double Low, double High) range) =>
        range.Low + ((cell + 0.5) / Cells * (range.High - range.Low));
}
