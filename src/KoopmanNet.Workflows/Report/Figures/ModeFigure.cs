using System.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>The leading modes, across the channels.</summary>
internal static class ModeFigure
{
    /// <summary>Null for one or two channels, where a mode has no shape to show.</summary>
    public static Figure? Of(LeadingEigenpairs leading)
    {
        if (leading.Data.Channels.Count <= 2 || leading.Indexes.Length == 0)
            return null;

        Chart[] charts = [.. leading.Indexes.Select(index => ChartOf(leading, index))];
        string caption =
            $"The leading modes of {leading.Shown.Name}: what each eigenfunction adds to each channel, "
            + $"scaled to length 1.{LocalityNote(leading.Spectrum)}";
        return new Figure("modes", caption, charts) { RowHeight = 230 };
    }

    /// <summary>A sentence to add to a caption, if the modes hold at one state only.</summary>
    public static string LocalityNote(Spectrum spectrum) =>
        spectrum.ModesAreLocal
            ? " The decoder is nonlinear, so they are local: they hold near the first training state."
            : "";

    private static Chart ChartOf(LeadingEigenpairs leading, int index)
    {
        var mode = leading.Spectrum.Mode(index);
        var data = leading.Data;
        int[] channels = Thinning.Spread(data.Channels.Count, Thinning.LinePoints);
        double[] x = ChartParts.Ordinals(channels.Length);
        List<Series> series = [ChartParts.ZeroLine(x), Part("real part", z => z.Real, Palette.Blue, Mark.Circle)];
        if (leading.Spectrum.Eigenvalues[index].Value.Imaginary != 0)
            series.Add(Part("imaginary part", z => z.Imaginary, Palette.Orange, Mark.Square));
        return new Chart(data.ChannelAxis(channels), new Axis("mode"), series) { Title = leading.Title(index) };

        // Wide data is drawn as a line, and a few channels as points.
        Series Part(string name, Func<Complex, double> part, string colour, Mark mark) =>
            new(x, [.. channels.Select(channel => part(mode[channel]))])
            {
                Name = name,
                Colour = colour,
                Stroke = data.IsWide ? Stroke.Solid : Stroke.None,
                Mark = data.IsWide ? Mark.None : mark,
            };
    }
}
