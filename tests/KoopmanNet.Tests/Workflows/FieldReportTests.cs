using System.Numerics;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Data;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Report;
using KoopmanNet.Workflows.Runs;
using static System.StringComparison;

namespace KoopmanNet.Tests.Workflows;

public sealed class FieldReportTests : DataFolder
{
    private const int Rows = 6;
    private const int Columns = 9;

    [Fact]
    public void A_picture_has_rising_coordinates_and_leaves_masked_points_blank()
    {
        GridAxis[] axes = [new("lat", 2, [10, 0], "deg"), new("lon", 3)];
        var view = FieldView.Of(new FieldGrid(axes, ["u"], cells: [0, 1, 2, 3, 5]))!;
        var expected = new[,]
        {
            { 4, double.NaN, 6 },
            { 1, 2, 3 },
        };
        Assert.Equal(expected, view.Picture([1, 2, 3, 4, 6], view.Panels[0]));
        Assert.Equal(new Axis("lat (deg)") { Range = (-5, 15) }, view.Axes.Y);
    }

    [Fact]
    public void Uneven_coordinates_give_each_point_the_pixels_that_are_nearest_to_it()
    {
        var view = FieldView.Of(new FieldGrid([new("y", 2), new("x", 3, [0, 2, 8])], ["u"]))!;
        int[] firstRow = [.. view.Points.Cast<int>().Take(FieldView.MaxPixels)];
        // The cells end at −1, 1, 5 and 11.
        Assert.Equal([21, 43, 64], firstRow.CountBy(point => point).Select(count => count.Value));
    }

    [Fact]
    public void A_volume_is_cut_at_its_middle_and_each_component_has_a_picture()
    {
        var grid = new FieldGrid([new("z", 5), new("y", 4), new("x", 4), new("component", 2)], ["velocity"]);
        var view = FieldView.Of(grid)!;
        double[] numbers = [.. Enumerable.Range(0, grid.States).Select(state => (double)state)];
        Assert.Equal(["component = 0", "component = 1"], view.Panels.Select(panel => panel.Name));
        Assert.Equal((2 * 32) + (3 * 8) + (1 * 2) + 1, view.Picture(numbers, view.Panels[1])[3, 1]);
        Assert.Contains("cut at z = 2", view.Note, Ordinal);
    }

    [Fact]
    public void Scattered_points_fill_the_pixels_near_them_and_leave_a_hole_blank()
    {
        (double X, double Y)[] ring =
        [
            .. Enumerable
                .Range(0, 2000)
                .Select(i => Complex.FromPolarCoordinates(0.5 + (i / 4000.0), 2.4 * i))
                .Select(z => (z.Real, z.Imaginary)),
        ];
        double[] x = [.. ring.Select(point => point.X)];
        double[] y = [.. ring.Select(point => point.Y)];
        var grid = new FieldGrid([new("point", ring.Length)], ["u"])
        {
            PointCoordinates = [new("x", x.Length, x), new("y", y.Length, y), new("z", x.Length, new double[x.Length])],
        };
        var view = FieldView.Of(grid)!;
        var picture = view.Picture(x, view.Panels[0]);
        Assert.True(double.IsNaN(picture[48, 48]));
        Assert.Equal(0.76, picture[48, 84], 0.03);
        Assert.Equal(0, picture[84, 48], 0.04);
    }

    [Fact]
    public void The_colour_bar_of_a_small_picture_shows_its_scale()
    {
        var scale = new AxisScale(new Axis("") { Range = (-0.07, 0.07) }, [], margin: 0);
        Assert.Equal(["−0.06", "0.06"], Ticks.For(scale, pixels: 50, _ => 26).Select(tick => tick.Text));
    }

    [Fact]
    public void A_line_of_points_is_no_picture() =>
        Assert.Null(FieldView.Of(new FieldGrid([new("x", 40), new("y", 1)], ["u"])));

    [Theory]
    [InlineData(false, "λ = 0.9458 ± 0.2926i, real part")]
    [InlineData(true, "λ = 0.9458 − 0.2926i, real part")]
    public void The_modes_of_a_wave_are_its_pattern_on_the_grid(bool isComplex, string title)
    {
        var data = Wave(isComplex);
        var model = Dmd.Fit(data, new() { Rank = Rank.Fixed(2) });
        var report = new ReportData(new DataSplit(data), new EvaluationConfig(), model);
        var shown = new ShownModel("it", new Fit(model, new RunConfig(), 0, null), Palette.Blue);
        var charts = FieldModeFigure.Of(new LeadingEigenpairs(report, shown), report.Field!)!.Charts;

        Assert.Equal([title, "imaginary part"], charts.Select(chart => chart.Title));
        // The real wave's mode is drawn at +0.3, and so is the conjugate of the complex wave's, at −0.3.
        double wavenumber = isComplex ? 0.5 : -0.5;
        var expected = Complex.FromPolarCoordinates(Math.Cos(0.2 * 4), wavenumber * 7);
        Assert.InRange(((ModeAt(4, 7) / ModeAt(0, 0)) - expected).Magnitude, 0, 1e-12);

        Complex ModeAt(int y, int x) => new(charts[0].Heat![y, x], charts[1].Heat![y, x]);
    }

    [Fact]
    public void The_report_of_a_field_has_pictures_of_its_forecasts_and_modes()
    {
        var config = WorkflowConfig.Parse("model: {observables: linear, rank: 2}\nevaluation: {horizon: 3}");
        var result = Workflow.Train(config, new() { Train = Wave(isComplex: false), Folder = PathOf("run") });

        Assert.Empty(result.Warnings);
        foreach (string figure in new[] { "forecast", "modes" })
        {
            string svg = File.ReadAllText(PathOf($"run/report-figures/{figure}.svg"));
            Assert.Contains(">x (m)<", svg, Ordinal);
            Assert.DoesNotContain(">channel<", svg, Ordinal);
        }
    }

    /// <summary>0.99^t exp(i (0.5 x − 0.3 t)) cos(0.2 y), or its real part.</summary>
    private static Trajectories Wave(bool isComplex)
    {
        var grid = new FieldGrid([new("y", Rows), new("x", Columns, unit: "m")], ["u"], isComplex);
        var states = Mat.Build(100, grid.States, (t, state) =>
        {
            var (y, x) = Math.DivRem(state / grid.Parts, Columns);
            var value = Complex.FromPolarCoordinates(Math.Pow(0.99, t) * Math.Cos(0.2 * y), (0.5 * x) - (0.3 * t));
            return state % grid.Parts == 0 ? value.Real : value.Imaginary;
        });
        string[] names = [.. Enumerable.Range(0, grid.States).Select(state => $"u{state}")];
        return new([new(states.ToArray())], columns: new() { States = names, Grid = grid });
    }
}
