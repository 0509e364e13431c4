using System.Numerics;
using KoopmanNet.Data;

namespace KoopmanNet.Workflows.Report;

/// <summary>The leading modes as pictures of the field, with the real and the imaginary part side by side.</summary>
internal static class FieldModeFigure
{
    private const int MaxRows = 6;

    // The pixels across a picture in a row of two, and those above and below it.
    private const int PictureWidth = 340;
    private const int Margins = 80;
    private const int MaxRowHeight = 320;

    public static Figure? Of(LeadingEigenpairs leading, FieldView view)
    {
        if (leading.Indexes.Length == 0)
            return null;

        List<Chart[]> rows = [];
        foreach (int index in leading.Indexes.Take(MaxRows / view.Panels.Length))
        {
            var (title, mode) = ModeOf(leading, index, view.Grid);
            rows.AddRange(view.Panels.Select(panel => Parts(view, panel, mode, title)));
        }

        string caption =
            $"The leading modes of {leading.Shown.Name}, scaled to length 1. Each is a pattern that one step "
            + "multiplies by its λ; one that oscillates swings between its real and its imaginary part."
            + ModeFigure.LocalityNote(leading.Spectrum)
            + view.Note;
        // Real modes have one picture each, and come last so that the pairs stay in their rows.
        Chart[] charts = [.. rows.OrderByDescending(row => row.Length).SelectMany(row => row)];
        return new Figure("modes", caption, charts)
        {
            Columns = 2,
            RowHeight = Math.Min(MaxRowHeight, Margins + (int)(PictureWidth / view.Axes.Aspect!)),
        };
    }

    /// <summary>A mode's title, and its complex value at each point that is not masked.</summary>
    private static (string Title, Complex[] Mode) ModeOf(LeadingEigenpairs leading, int index, FieldGrid grid)
    {
        if (!grid.IsComplex)
            return (leading.Title(index), leading.Spectrum.Mode(index)[..grid.States]);

        // An eigenvalue is followed by its conjugate, and the field may hold either.
        bool holdsOwn = leading.Spectrum.GetSignShares()![index] >= 0.5;
        int held = holdsOwn ? index : index + 1;
        var byState = leading.Spectrum.Mode(held);
        Complex[] mode = [.. grid.Cells.Select((_, value) => ComplexChannels.Entry(byState, 2 * value))];
        double length = Length(mode);
        return (leading.Title(index).Replace('±', holdsOwn ? '+' : '−'), [.. mode.Select(value => value / length)]);
    }

    private static double Length(Complex[] values) => Math.Sqrt(values.Sum(value => value.Magnitude * value.Magnitude));

    /// <summary>The real part of one panel, and its imaginary part if it has one, on one colour scale.</summary>
    private static Chart[] Parts(FieldView view, FieldPanel panel, Complex[] mode, string title)
    {
        var real = Picture(value => value.Real);
        var imaginary = Picture(value => value.Imaginary);
        double reach = Math.Max(Largest(real), Largest(imaginary));
        var chart = view.Axes.WithColourBar(-reach, reach);
        string subject = panel.Name is null ? title : $"{panel.Name}: {title}";
        if (mode.All(value => value.Imaginary == 0))
            return [chart with { Title = subject, Heat = real }];
        return
        [
            chart with
            {
                Title = $"{subject}, real part",
                Heat = real,
            },
            chart with
            {
                Title = "imaginary part",
                Heat = imaginary,
            },
        ];

        // The grid reads the first of the states that each value takes.
        double[,] Picture(Func<Complex, double> part) =>
            view.Picture([.. mode.SelectMany(value => Enumerable.Repeat(part(value), view.Grid.Parts))], panel);
    }

    private static double Largest(double[,] picture) =>
        picture.Cast<double>().Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty(0).Max();
}
