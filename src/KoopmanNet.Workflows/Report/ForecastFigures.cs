using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Report;

/// <summary>Truth against forecast. The windows are chosen by the first model's error, never by eye.</summary>
internal sealed class ForecastFigures
{
    private const int MostChannels = 6,
        MostPoints = 300,
        MostCells = 200,
        MostOrbits = 30,
        MostOrbitPoints = 4000;

    private static readonly Series Truth = new([], [])
    {
        Name = "truth",
        Colour = Palette.LightGrey,
        Width = 5,
    };

    private readonly Exhibit exhibit;
    private readonly Shown[] models;
    private readonly Lazy<(string Title, ScoredWindow Window)[]> examples;

    public ForecastFigures(Exhibit exhibit, Shown[] models)
    {
        (this.exhibit, this.models) = (exhibit, models);
        examples = new(() =>
        {
            ScoredWindow[] ranked =
            [
                .. exhibit.Windows.OrderBy(window => Distance(window.Forecast(models[0].Model).States, window.Truth)),
            ];
            return ranked.Length == 1
                ? [("", ranked[0])]
                : [("median window", ranked[(ranked.Length - 1) / 2]), ("worst window", ranked[^1])];
        });
    }

    private string Choice =>
        exhibit.IsSingleStates ? $"at the {exhibit.Part} states"
        : exhibit.Windows.Length == 1 ? $"on a window of the {exhibit.Part} data"
        : $"on the median and the worst of {exhibit.Windows.Length} {exhibit.Part} windows{(models.Length > 1 ? $", by the error of {models[0].Name}" : "")}";

    private string BandNote =>
        models[0].Model.IntervalLevel is null
            ? ""
            : " The band is the spread of fits to resampled data, so it leaves out errors that all of them share.";

    /// <summary>Each channel against the index.</summary>
    public Figure? TimeSeries()
    {
        if (exhibit.IsField)
            return null;
        var panels = examples
            .Value.Select(e =>
                (e.Title, e.Window, Rows: Exhibit.Rows(e.Window, MostPoints), Forecasts: Forecasts(e.Window))
            )
            .ToArray();
        Chart[] charts =
        [
            .. from channel in Enumerable.Range(0, Math.Min(exhibit.Channels.Count, MostChannels))
            from panel in panels
            let times = panel.Rows.Select(row => panel.Window.Times[row]).ToArray()
            select Overlay(
                new(exhibit.TimeLabel),
                new(exhibit.Channels[channel]),
                times,
                panel.Rows.Select(row => (row, channel)),
                panel.Window,
                panel.Forecasts,
                exhibit.IsSingleStates
            ) with
            {
                Title = channel == 0 && panel.Title != "" ? panel.Title : null,
            },
        ];
        string some =
            exhibit.Channels.Count > MostChannels
                ? $" These are the first {MostChannels} of {exhibit.Channels.Count} channels."
                : "";
        return new("forecast", $"Truth and forecast {Choice}.{some}{BandNote}", charts)
        {
            Columns = Math.Min(2, charts.Length),
            RowHeight = charts.Length > 2 ? 230 : 320,
        };
    }

    /// <summary>Two states against each other, or each pair of three.</summary>
    public Figure? PhasePortrait()
    {
        if (exhibit.Channels.Count is not (2 or 3))
            return null;
        var all = exhibit.Windows;
        int count = Math.Clamp(MostOrbitPoints / all[0].Times.Length, 2, MostOrbits);
        var orbits = Exhibit
            .Spread(all.Length, count)
            .Select(i =>
                (
                    all[i].Truth,
                    Rows: Exhibit.Rows(all[i], MostOrbitPoints / count),
                    Forecast: all[i].Forecast(models[0].Model).States
                )
            )
            .ToArray();
        (int X, int Y)[] planes = exhibit.Channels.Count == 2 ? [(0, 1)] : [(0, 1), (0, 2), (1, 2)];
        return new(
            "phase-portrait",
            $"Phase portrait: "
                + $"the truth and the forecast of {models[0].Name} over {Data.Wording.Count(orbits.Length, $"{exhibit.Part} window")}. A dot ends each forecast.",
            [
                .. from plane in planes
                let truth = Truth with
                {
                    X = Path(plane.X, forecast: false),
                    Y = Path(plane.Y, forecast: false),
                    Width = 4,
                }
                let forecast = new Series(Path(plane.X, forecast: true), Path(plane.Y, forecast: true))
                {
                    Name = models[0].Name,
                    Colour = models[0].Colour,
                    Width = 1.3f,
                }
                let far = IsFar(forecast.X, truth.X) || IsFar(forecast.Y, truth.Y)
                let ends = new Series(Ends(plane.X), Ends(plane.Y))
                {
                    Colour = models[0].Colour,
                    Stroke = Stroke.None,
                    Mark = Mark.Circle,
                    MarkSize = 5,
                    MayLeaveChart = far,
                }
                select new Chart(
                    new(exhibit.Channels[plane.X]),
                    new(exhibit.Channels[plane.Y]),
                    truth,
                    forecast with
                    {
                        MayLeaveChart = far,
                    },
                    ends
                ),
            ]
        )
        {
            RowHeight = planes.Length == 1 ? 460 : 310,
        };

        double[] Path(int channel, bool forecast) =>
            [
                .. orbits.SelectMany(o =>
                    o.Rows.Select(row => forecast ? o.Forecast[row, channel] : o.Truth[row, channel]).Append(double.NaN)
                ),
            ];

        double[] Ends(int channel) => [.. orbits.Select(o => o.Forecast[o.Rows[^1], channel])];
    }

    /// <summary>A field's truth, forecast and error, by index and channel.</summary>
    public Figure? HeatMaps()
    {
        if (!exhibit.IsField)
            return null;
        int[] channels = Exhibit.Spread(exhibit.Channels.Count, MostCells);
        var up = ChannelAxis(exhibit, channels);
        return new(
            "forecast",
            $"The truth, the forecast of {models[0].Name} and its error, {Choice}. The error has a colour scale of its own.",
            [
                .. examples.Value.SelectMany(example =>
                {
                    var (window, suffix) = (example.Window, example.Title == "" ? "" : ", " + example.Title);
                    int[] rows = Exhibit.Rows(window, MostCells);
                    double[,] states = window.Forecast(models[0].Model).States,
                        truth = Cells((i, j) => window.Truth[i, j]),
                        error = Cells((i, j) => states[i, j] - window.Truth[i, j]);
                    var (first, last) = (window.Times[rows[0]], window.Times[rows[^1]]);
                    double half = (last - first) / (2 * (rows.Length - 1));
                    var across =
                        window.IsEven && rows.Length > 1
                            ? new Axis(exhibit.TimeLabel) { Range = (first - half, last + half) }
                            : new Axis(exhibit.TimeLabel)
                            {
                                Categories = [.. rows.Select(row => $"{window.Times[row]:G10}")],
                            };
                    var map = Coloured(new(across, up), truth.Cast<double>().Min(), truth.Cast<double>().Max());
                    double worst = error.Cast<double>().Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty(1).Max();
                    return new[]
                    {
                        map with
                        {
                            Title = "truth" + suffix,
                            Heat = truth,
                        },
                        map with
                        {
                            Title = "forecast",
                            Heat = Cells((i, j) => states[i, j]),
                        },
                        Coloured(map, -worst, worst) with
                        {
                            Title = "forecast − truth",
                            Heat = error,
                        },
                    };

                    double[,] Cells(Func<int, int, double> value) =>
                        Mat.Build(channels.Length, rows.Length, (i, j) => value(rows[j], channels[i])).ToArray();
                }),
            ]
        );
    }

    /// <summary>A field across its channels, at the end of a window.</summary>
    public Figure? Profiles()
    {
        if (!exhibit.IsField)
            return null;
        int[] channels = Exhibit.Spread(exhibit.Channels.Count, MostPoints);
        return new(
            "profile",
            $"The last row of the truth and of the forecast, {Choice}.{BandNote}",
            [
                .. from example in examples.Value
                let last = Exhibit.Rows(example.Window, 2)[^1]
                select Overlay(
                    ChannelAxis(exhibit, channels),
                    new("value"),
                    [.. channels.Select((_, i) => (double)i)],
                    channels.Select(channel => (last, channel)),
                    example.Window,
                    Forecasts(example.Window),
                    asPoints: false
                ) with
                {
                    Title = $"{example.Title}, {exhibit.TimeLabel} = {example.Window.Times[last]:G10}".TrimStart(
                        ',',
                        ' '
                    ),
                },
            ]
        )
        {
            RowHeight = 320,
        };
    }

    public static Axis ChannelAxis(Exhibit exhibit, int[] channels) =>
        new("channel") { Categories = [.. channels.Select(channel => exhibit.Channels[channel])] };

    /// <summary>Gives a chart a colour bar for this range. Where that reaches well to both sides of zero, zero is its middle.</summary>
    public static Chart Coloured(Chart chart, double low, double high)
    {
        double reach = Math.Max(-low, high);
        bool signed = Math.Min(-low, high) >= 0.25 * reach;
        return chart with
        {
            Colour = new("") { Range = signed ? (-reach, reach) : (low, high) },
            IsSigned = signed,
        };
    }

    private static double Distance(double[,] forecast, Mat<double> truth)
    {
        double sum = Mat.From(forecast).Minus(truth).Norm();
        return double.IsNaN(sum) ? double.PositiveInfinity : sum;
    }

    /// <summary>Whether a forecast strays so far that the truth would be lost on axes that held both.</summary>
    private static bool IsFar(IEnumerable<double> forecast, IEnumerable<double> truth)
    {
        var (low, high) = (truth.Where(double.IsFinite).Min(), truth.Where(double.IsFinite).Max());
        return forecast.Any(value => value < low - (2 * (high - low)) || value > high + (2 * (high - low)));
    }

    private Forecast[] Forecasts(ScoredWindow window) =>
        [
            .. models.Select(
                (shown, i) => window.Forecast(shown.Model, intervals: i == 0 && shown.Model.IntervalLevel is not null)
            ),
        ];

    /// <summary>Some cells of a window's truth and of each forecast. The first model is drawn last, on top.</summary>
    private Chart Overlay(
        Axis across,
        Axis up,
        double[] x,
        IEnumerable<(int Row, int Channel)> cells,
        ScoredWindow window,
        Forecast[] forecasts,
        bool asPoints
    )
    {
        double[] truth = [.. cells.Select(at => window.Truth[at.Row, at.Channel])];
        var lines = models
            .Zip(forecasts)
            .Select(
                (pair, i) =>
                {
                    double[] y = [.. cells.Select(at => pair.Second.States[at.Row, at.Channel])];
                    return new Series(x, y)
                    {
                        Name = pair.First.Name,
                        Colour = pair.First.Colour,
                        Stroke = (Stroke)i,
                        MarkSize = 5,
                        MayLeaveChart = IsFar(y, truth),
                    };
                }
            );
        Series[] band = [];
        if (forecasts[0] is { Lower: { } lower, Upper: { } upper })
        {
            double[] low = [.. cells.Select(at => lower[at.Row, at.Channel])],
                high = [.. cells.Select(at => upper[at.Row, at.Channel])];
            band =
            [
                new(x, low)
                {
                    Upper = high,
                    Name = $"{100 * models[0].Model.IntervalLevel:G3}% interval",
                    Colour = models[0].Colour,
                    MayLeaveChart = IsFar([.. low, .. high], truth),
                },
            ];
        }
        return new(
            across,
            up,
            [
                .. band,
                Truth with
                {
                    X = x,
                    Y = truth,
                    Stroke = asPoints ? Stroke.None : Stroke.Solid,
                    Mark = asPoints ? Mark.Circle : Mark.None,
                    MarkSize = 10,
                },
                .. lines.Reverse(),
            ]
        );
    }
}
