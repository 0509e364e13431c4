using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Report;

/// <summary>A model's eigenvalues, and its leading eigenfunctions and modes.</summary>
internal sealed class SpectrumFigures(Exhibit exhibit, Shown shown)
{
    private const int MostLeading = 6,
        MostEigenvalues = 600,
        MostPoints = 300,
        Cells = 72;

    private readonly KoopmanModel model = shown.Model;
    private readonly double[]? residuals = shown.Fit.Residuals;

    private IReadOnlyList<Eigenvalue> Values => model.Spectrum.Eigenvalues;

    /// <summary>
    /// The eigenpairs that carry most of the data, one of each conjugate pair. A large dictionary's spurious eigenfunctions
    /// are large too, and cancel, so there the half with the higher residuals is passed over.
    /// </summary>
    private int[] Leading => field ??= Lead();

    public Figure Eigenvalues()
    {
        Eigenvalue[] values = [.. Values.Take(MostEigenvalues)];
        // A few residuals that are next to nothing, such as the constant's, would take up the whole colour bar.
        double[] known =
        [
            .. (residuals ?? []).Where(residual => residual is > 1e-10 and < double.PositiveInfinity).Order(),
        ];
        var colour = residuals is null
            ? null
            : new Axis("residual")
            {
                IsLog = true,
                Range =
                    known.Length == 0 ? (1e-10, 1) : (Math.Min(known[known.Length / 10], known[^1] / 10), known[^1]),
            };
        var points = new Series([], [])
        {
            Stroke = Stroke.None,
            Mark = Mark.Circle,
            MarkSize = values.Length > 100 ? 6 : 9,
            Values = residuals?.Take(values.Length).Select(r => Math.Max(r, 1e-300)).ToArray(),
        };
        var guide = new Series([], [])
        {
            Colour = Palette.Grey,
            Width = 1,
            MayLeaveChart = true,
        };
        double[] angles = [.. Enumerable.Range(0, 181).Select(i => i * Math.Tau / 180)];
        double reach = 1.1 * Math.Clamp(values[0].Modulus, 1, 10);
        // Modes that vanish within a step or two would squeeze those that last.
        bool[] lasting = [.. values.Select(e => e.Modulus >= Math.Min(0.2, values[0].Modulus))];
        var ranges = values
            .Where((e, i) => lasting[i])
            .Select(e =>
                (
                    At: e,
                    Across: e.FrequencyInterval ?? new(double.NaN, double.NaN),
                    Up: e.GrowthRateInterval ?? new(double.NaN, double.NaN)
                )
            );
        var bars = guide with
        {
            X =
            [
                .. ranges.SelectMany(r =>
                    new[] { r.Across.Lower, r.Across.Upper, double.NaN, r.At.Frequency, r.At.Frequency, double.NaN }
                ),
            ],
            Y =
            [
                .. ranges.SelectMany(r =>
                    new[] { r.At.GrowthRate, r.At.GrowthRate, double.NaN, r.Up.Lower, r.Up.Upper, double.NaN }
                ),
            ],
            Name = model.IntervalLevel is { } level ? $"{100 * level:G3}% intervals" : null,
            Colour = Palette.Black,
            MayLeaveChart = false,
        };
        string unit = model.Columns.TimeUnit ?? $"unit of {model.Columns.Time ?? "t"}";
        return new(
            "eigenvalues",
            $"The eigenvalues of {shown.Name}{(Values.Count > values.Length ? $" (the largest {values.Length} of {Values.Count})" : "")}: on the unit circle, "
                + "and as growth rate against frequency. "
                + "A mode outside the circle, or above the line, grows. "
                + (
                    residuals is null
                        ? "There are no residuals, since no held-out rows are one step apart."
                        : "The colour is the residual on held-out data, which is 0 for a true eigenpair of the system: trust the dark ones most."
                ),
            new Chart(
                new("Re λ") { Range = (-reach, reach) },
                new("Im λ") { Range = (-reach, reach) },
                guide with
                {
                    X = [.. angles.Select(Math.Cos)],
                    Y = [.. angles.Select(Math.Sin)],
                },
                points with
                {
                    X = [.. values.Select(e => e.Value.Real)],
                    Y = [.. values.Select(e => e.Value.Imaginary)],
                }
            )
            {
                Colour = colour,
                IsSquare = true,
            },
            new Chart(
                new($"frequency (cycles per {unit})"),
                new($"growth rate (per {unit})"),
                guide with
                {
                    X = [-1e300, 1e300],
                    Y = [0, 0],
                },
                bars,
                points with
                {
                    X = [.. values.Select((e, i) => lasting[i] ? e.Frequency : double.NaN)],
                    Y = [.. values.Select((e, i) => lasting[i] ? e.GrowthRate : double.NaN)],
                }
            )
            {
                Colour = colour,
            }
        )
        {
            RowHeight = 385,
        };
    }

    /// <summary>Over the plane for a state of two numbers, and else along a window.</summary>
    public Figure? Eigenfunctions() =>
        Leading.Length == 0 ? null
        : exhibit.Channels.Count == 2 && model.Delays == 0 && exhibit.Windows.Length >= 10 ? OverThePlane()
        : AlongAWindow();

    public Figure? Modes()
    {
        if (Leading.Length == 0 || exhibit.Channels.Count <= 2)
            return null;
        var modes = model.Spectrum.GetModes();
        int[] channels = Exhibit.Spread(exhibit.Channels.Count, MostPoints);
        double[] x = [.. channels.Select((_, i) => (double)i)];
        var style = exhibit.IsField
            ? new Series(x, [])
            : new Series(x, []) { Stroke = Stroke.None, Mark = Mark.Circle };
        return new(
            "modes",
            $"The leading modes of {shown.Name}: what each eigenfunction adds to each channel, scaled to length 1."
                + (
                    model.Spectrum.ModesAreLocal
                        ? " The decoder is nonlinear, so they are local: they hold near the first training state."
                        : ""
                ),
            [
                .. from i in Leading
                let real = style with
                {
                    Y = [.. channels.Select(c => modes[i, c].Real)],
                    Name = "real part",
                }
                let imaginary = style with
                {
                    Y = [.. channels.Select(c => modes[i, c].Imaginary)],
                    Name = "imaginary part",
                    Colour = Palette.Orange,
                    Mark = exhibit.IsField ? Mark.None : Mark.Square,
                }
                select new Chart(
                    ForecastFigures.ChannelAxis(exhibit, channels),
                    new("mode"),
                    Values[i].Value.Imaginary == 0 ? [Zero(x), real] : [Zero(x), real, imaginary]
                )
                {
                    Title = Title(i),
                },
            ]
        )
        {
            RowHeight = 230,
        };
    }

    /// <summary>A line at zero, which keeps an axis from magnifying what is nearly constant.</summary>
    private static Series Zero(double[] x) => new([x[0], x[^1]], [0, 0]) { Colour = Palette.Grey, Width = 0.8f };

    private string Title(int i) =>
        $"λ = {Values[i].Value.Real:0.0000}{(Values[i].Value.Imaginary == 0 ? "" : $" ± {Values[i].Value.Imaginary:0.0000}i")}".Replace(
            '-',
            '−'
        );

    /// <summary>The delayed states that end at some rows of a window's truth.</summary>
    private double[,] States(Runs.ScoredWindow window, int[] rows)
    {
        int channels = window.Truth.Cols;
        return Mat.Build(rows.Length, channels * (model.Delays + 1), (i, j) =>
                rows[i] - model.Delays + (j / channels) is var row && row >= 0
                    ? window.Truth[row, j % channels]
                    : window.Before[window.Before.Rows + row, j % channels]
            )
            .ToArray();
    }

    private int[] Lead()
    {
        // Single states have no history, so a model with delays is judged by its first training state.
        Complex[][] samples =
            exhibit.IsSingleStates && model.Delays > 0
                ? [model.Spectrum.GetAmplitudes()]
                :
                [
                    .. from w in Exhibit.Spread(exhibit.Windows.Length, 50)
                    let values = model.Spectrum.Eigenfunctions(
                        States(exhibit.Windows[w], Exhibit.Rows(exhibit.Windows[w], 4))
                    )
                    from row in Enumerable.Range(0, values.GetLength(0))
                    select Enumerable.Range(0, Values.Count).Select(i => values[row, i]).ToArray(),
                ];
        double trusted = residuals is { Length: > 4 * MostLeading }
            ? residuals.Order().ElementAt(residuals.Length / 2)
            : double.NaN;
        var modes = model.Spectrum.GetModes();
        return
        [
            .. (
                from i in Enumerable.Range(0, Values.Count)
                where Values[i].Value.Imaginary >= 0 && !(residuals?[i] > trusted)
                let size = samples.Sum(sample => sample[i].Magnitude)
                let isConstant = (Values[i].Value - 1).Magnitude < 1e-9
                    && samples.All(sample => (sample[i] - samples[0][i]).Magnitude <= 1e-6 * samples[0][i].Magnitude)
                where double.IsFinite(size) && !isConstant
                orderby Enumerable.Range(0, modes.GetLength(1)).Any(c => modes[i, c] != 0) descending, size descending
                select i
            ).Take(MostLeading),
        ];
    }

    private Figure OverThePlane()
    {
        (double X, double Y)[] seen =
        [
            .. Exhibit
                .Spread(exhibit.Data.Count, 2000)
                .Select(i => exhibit.Data[i].X)
                .SelectMany(run =>
                    Exhibit
                        .Spread(run.Rows, Math.Max(20, 40_000 / exhibit.Data.Count))
                        .Select(row => (run[row, 0], run[row, 1]))
                ),
        ];
        var (left, right, bottom, top) = (
            seen.Min(p => p.X),
            seen.Max(p => p.X),
            seen.Min(p => p.Y),
            seen.Max(p => p.Y)
        );
        // Away from the data an eigenfunction is an extrapolation, so that is left blank, and has no say in the colours.
        HashSet<(int Row, int Column)> visited =
        [
            .. seen.Select(p => (Cell(p.Y, bottom, top), Cell(p.X, left, right))),
        ];
        var near = Mat.Build(Cells, Cells, (i, j) => IsBetween(i, j, 1, 0) || IsBetween(i, j, 0, 1) ? 1 : double.NaN);
        var values = model.Spectrum.Eigenfunctions(
            Mat.Build(Cells * Cells, 2, (k, axis) =>
                    axis == 0
                        ? left + (((k % Cells) + 0.5) / Cells * (right - left))
                        : bottom + (((k / Cells) + 0.5) / Cells * (top - bottom))
                )
                .ToArray()
        );
        return new(
            "eigenfunctions",
            $"The real part of the leading eigenfunctions of {shown.Name}, near the {exhibit.Part} data. One step multiplies each by its λ.",
            [
                .. from k in Leading
                let heat = Mat.Build(Cells, Cells, (i, j) => near[i, j] * values[(i * Cells) + j, k].Real).ToArray()
                let sorted = visited.Select(cell => heat[cell.Row, cell.Column]).Order().ToArray()
                let chart = new Chart(
                    new(exhibit.Channels[0]) { Range = (left, right) },
                    new(exhibit.Channels[1]) { Range = (bottom, top) }
                )
                {
                    Title = Title(k),
                    Heat = heat,
                }
                select ForecastFigures.Coloured(chart, sorted[sorted.Length / 50], sorted[^(1 + (sorted.Length / 50))]),
            ]
        );

        bool IsBetween(int row, int column, int up, int across) =>
            Reaches(row, column, up, across) && Reaches(row, column, -up, -across);

        bool Reaches(int row, int column, int up, int across)
        {
            for (int step = 0; step <= Cells / 5; step++)
            {
                if (visited.Contains((row + (step * up), column + (step * across))))
                    return true;
            }
            return false;
        }

        static int Cell(double value, double low, double high) =>
            (int)Math.Clamp((value - low) / (high - low) * Cells, 0, Cells - 1);
    }

    private Figure? AlongAWindow()
    {
        if (exhibit.IsSingleStates && model.Delays > 0)
            return null;
        var window = exhibit.Windows[exhibit.Windows.Length / 2];
        int[] rows = Exhibit.Rows(window, MostPoints);
        double[] times = [.. rows.Select(row => window.Times[row])];
        Complex[,] values = model.Spectrum.Eigenfunctions(States(window, rows)),
            first = model.Spectrum.Eigenfunctions(States(window, [-1]));
        bool driven = window.Inputs.Cols > 0;
        return new(
            "eigenfunctions",
            $"The real part of the leading eigenfunctions of {shown.Name} along "
                + $"{(exhibit.IsSingleStates ? $"the {exhibit.Part} states" : $"a {exhibit.Part} window")}. "
                + (
                    driven
                        ? "The inputs drive them away from the line of λ alone."
                        : "A true eigenfunction follows the line of its λ."
                ),
            [
                .. from k in Leading
                let measured = new Series(times, [.. rows.Select((_, i) => values[i, k].Real)])
                {
                    Name = "φ of the data",
                    Colour = Palette.LightGrey,
                    Width = 5,
                }
                let law = new Series(
                    times,
                    [
                        .. times.Select(time =>
                            (
                                first[0, k]
                                * Complex.Pow(Values[k].Value, Math.Round((time - window.StartTime) / model.Dt, 6))
                            ).Real
                        ),
                    ]
                )
                select new Chart(
                    new(exhibit.TimeLabel),
                    new("Re φ"),
                    Zero(times),
                    exhibit.IsSingleStates ? measured with { Stroke = Stroke.None, Mark = Mark.Circle } : measured,
                    law with
                    {
                        Name = "its first value times a power of λ",
                        Colour = shown.Colour,
                        MarkSize = 5,
                    }
                )
                {
                    Title = Title(k),
                },
            ]
        )
        {
            RowHeight = 230,
        };
    }
}
