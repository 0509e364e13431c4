using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>The leading eigenfunctions as heat maps over the plane of a state of two numbers.</summary>
internal static class EigenfunctionMapFigure
{
    private const int Cells = PlaneCoverage.Cells;

    // Fewer windows cover too little of the plane.
    private const int MinWindows = 10;

    /// <summary>Null if the state is not two numbers, or the data is little.</summary>
    public static Figure? Of(LeadingEigenpairs leading)
    {
        var data = leading.Data;
        bool isPlane = data.Channels.Count == 2 && leading.Shown.Model.Parts.Layout.EncoderSize == 2;
        if (!isPlane || data.Windows.Length < MinWindows || leading.Indexes.Length == 0)
            return null;

        var plane = new PlaneCoverage(data.Runs);
        var values = leading.Spectrum.Eigenfunctions(plane.CellCentres());
        // Away from the data an eigenfunction is an extrapolation, so that is left blank.
        var mask = Mat.Build(Cells, Cells, (row, column) => plane.IsAmidData(row, column) ? 1 : double.NaN);
        var axes = new Chart(
            new Axis(data.Channels[0]) { Range = plane.XRange },
            new Axis(data.Channels[1]) { Range = plane.YRange }
        );
        string caption =
            $"The real part of the leading eigenfunctions of {leading.Shown.Name}, near the {data.Part} data. "
            + "One step multiplies each by its λ.";
        return new Figure("eigenfunctions", caption, [.. leading.Indexes.Select(ChartOf)]);

        Chart ChartOf(int index)
        {
            var heat = Mat.Build(Cells, Cells, (i, j) => mask[i, j] * values[(i * Cells) + j, index].Real).ToArray();
            // The colours span the values on the data, but for the outer 2% at each end.
            double[] sorted = [.. plane.Visited.Select(cell => heat[cell.Row, cell.Column]).Order()];
            int outliers = sorted.Length / 50;
            var chart = axes with { Title = leading.Title(index), Heat = heat };
            return chart.WithColourBar(sorted[outliers], sorted[^(outliers + 1)]);
        }
    }
}
