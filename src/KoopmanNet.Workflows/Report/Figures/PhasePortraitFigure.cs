using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>Truth and forecast in the plane of two channels, or in each plane of three.</summary>
internal static class PhasePortraitFigure
{
    private const int MaxOrbits = 30;
    private const int MaxPoints = 4000;

    /// <summary>Null for other numbers of channels.</summary>
    public static Figure? Of(ReportData data, ShownModel shown)
    {
        if (data.Channels.Count is not (2 or 3))
            return null;

        int orbitCount = Math.Clamp(MaxPoints / data.Windows[0].Times.Length, 2, MaxOrbits);
        var windows = Thinning.Spread(data.Windows, orbitCount);
        Orbit[] orbits = [.. windows.Select(window => Orbit.Of(window, shown.Model, MaxPoints / orbitCount))];
        (int X, int Y)[] planes = data.Channels.Count == 2 ? [(0, 1)] : [(0, 1), (0, 2), (1, 2)];
        Chart[] charts = [.. planes.Select(plane => ChartOf(data, shown, orbits, plane.X, plane.Y))];
        string caption =
            $"Phase portrait: the truth and the forecast of {shown.Name} over "
            + $"{Wording.Count(orbits.Length, $"{data.Part} window")}. A dot ends each forecast.";
        return new Figure("phase-portrait", caption, charts) { RowHeight = planes.Length == 1 ? 460 : 310 };
    }

    private static Chart ChartOf(ReportData data, ShownModel shown, Orbit[] orbits, int x, int y)
    {
        Mat<double>[] truths = [.. orbits.Select(orbit => orbit.Truth)];
        Mat<double>[] forecasts = [.. orbits.Select(orbit => orbit.Forecast)];
        var angles = shown.Model.Parts.Angles;
        var truth = ChartParts.Truth(Joined(truths, x, angles), Joined(truths, y, angles)) with { Width = 4 };
        var forecast = new Series(Joined(forecasts, x, angles), Joined(forecasts, y, angles)) { Colour = shown.Colour };
        forecast = forecast with
        {
            MayLeaveChart = ChartParts.StraysFar(forecast.X, truth.X) || ChartParts.StraysFar(forecast.Y, truth.Y),
        };
        var ends = forecast with
        {
            X = [.. forecasts.Select(rows => rows[rows.Rows - 1, x])],
            Y = [.. forecasts.Select(rows => rows[rows.Rows - 1, y])],
            Stroke = Stroke.None,
            Mark = Mark.Circle,
            MarkSize = 5,
        };
        var named = forecast with { Name = shown.Name, Width = 1.3f };
        return new Chart(new Axis(data.Channels[x]), new Axis(data.Channels[y]), truth, named, ends);
    }

    /// <summary>One channel of every orbit, with a NaN after each and at each wrap, which lifts the pen.</summary>
    private static List<double> Joined(Mat<double>[] orbits, int channel, Angles angles)
    {
        List<double> values = [];
        foreach (var orbit in orbits)
        {
            for (int row = 0; row < orbit.Rows; row++)
            {
                if (row > 0 && angles.WrapsBetween(orbit.Row(row - 1), orbit.Row(row)))
                    values.Add(double.NaN);
                values.Add(orbit[row, channel]);
            }
            values.Add(double.NaN);
        }
        return values;
    }

    /// <summary>The rows of one window that are drawn.</summary>
    private sealed record Orbit(Mat<double> Truth, Mat<double> Forecast)
    {
        public static Orbit Of(ScoredWindow window, KoopmanModel model, int maxRows)
        {
            int[] rows = Thinning.Rows(window, maxRows);
            var states = window.Forecast(model).States;
            return new Orbit(
                Mat.Build(rows.Length, window.Truth.Cols, (i, j) => window.Truth[rows[i], j]),
                Mat.Build(rows.Length, window.Truth.Cols, (i, j) => states[rows[i], j])
            );
        }
    }
}
