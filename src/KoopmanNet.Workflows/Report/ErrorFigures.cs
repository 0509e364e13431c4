using KoopmanNet.Training;
using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Report;

/// <summary>Errors against the horizon, the number of observables, and the training step.</summary>
internal static class ErrorFigures
{
    private const int MostPoints = 400;

    // A model this far above the floor would squeeze the others into a corner.
    private const double OffTheChart = 100;

    public static string ColourOf(ObservableKind kind) =>
        kind switch
        {
            ObservableKind.Neural => Palette.Vermilion,
            ObservableKind.Polynomial => Palette.Blue,
            ObservableKind.Rbf => Palette.Green,
            ObservableKind.Fourier => Palette.Purple,
            _ => Palette.Orange,
        };

    public static Figure Horizon(Exhibit exhibit, IEnumerable<Shown> models, Scores floor)
    {
        var window = exhibit.Windows[0];
        int[] rows = Exhibit.Rows(window, MostPoints);
        double[] x = [.. rows.Select(row => exhibit.IsSingleStates ? window.Times[row] : row + 1)];
        // A few marks on each line tell the kinds apart without their colours.
        int[] marked = Exhibit.Spread(rows.Length, rows.Length <= 20 ? 20 : 8);
        var lines = models.SelectMany(shown =>
        {
            var line = Line(exhibit.ScoresOf(shown.Fit)) with { Colour = shown.Colour };
            var marks = line with
            {
                X = [.. marked.Select(i => line.X[i])],
                Y = [.. marked.Select(i => line.Y[i])],
                Mark = MarkOf(shown.Model.Observables),
            };
            return new[]
            {
                line,
                marks with
                {
                    Stroke = Stroke.None,
                },
                marks with
                {
                    X = [],
                    Y = [],
                    Name = shown.Name,
                },
            };
        });
        return new(
            "error-by-horizon",
            exhibit.IsSingleStates
                ? $"The mean squared error at each {exhibit.Part} state, predicted from the first training sample."
                : $"Error against horizon: the mean squared error at each step of a forecast, over the {floor.Windows:N0} windows of the {exhibit.Part} data.",
            new Chart(
                exhibit.IsSingleStates ? new(exhibit.TimeLabel) : new("steps ahead") { IsWhole = true },
                new($"{exhibit.Part} mse") { IsLog = true },
                [.. lines, Line(floor) with { Name = Floor.Name, Colour = Palette.Grey, Stroke = Stroke.Dashed }]
            )
        );

        Series Line(Scores scores) => new(x, [.. rows.Select(row => scores.MseByStep[row])]);
    }

    public static Figure Size(Comparison comparison)
    {
        double floor = comparison.Floor!.Ranking.Mse;
        Candidate[] usable =
        [
            .. comparison.Ranked.Where((c, rank) => c.IsUsable && (rank == 0 || c.Ranking!.Mse <= OffTheChart * floor)),
        ];
        var best = usable[0];
        var kinds = usable
            .OrderBy(c => c.Fit!.Model.Latent)
            .GroupBy(c => c.Kind)
            .Select(kind =>
                Points([.. kind]) with
                {
                    Name = ValueFormat.Word(kind.Key),
                    Colour = ColourOf(kind.Key),
                    Mark = MarkOf(kind.Key),
                    MarkSize = 10,
                    Width = 1.2f,
                }
            );
        return new(
            "error-by-size",
            "Error against the number of observables. The ring marks the most accurate model; those further left are smaller.",
            new Chart(
                new("observables") { IsLog = true, IsWhole = true },
                new($"{comparison.RankedOn} mse") { IsLog = true },
                [
                    .. kinds,
                    Points([best]) with
                    {
                        Colour = Palette.Black,
                        Mark = Mark.Ring,
                        MarkSize = 20,
                    },
                    new([usable.Min(c => c.Fit!.Model.Latent), usable.Max(c => c.Fit!.Model.Latent)], [floor, floor])
                    {
                        Name = Floor.Name,
                        Colour = Palette.Grey,
                        Stroke = Stroke.Dashed,
                    },
                ]
            )
        );

        // A line joins a kind's models only where each has a size of its own, and all lift the same coordinates.
        static Series Points(Candidate[] models) =>
            new([.. models.Select(c => (double)c.Fit!.Model.Latent)], [.. models.Select(c => c.Ranking!.Mse)])
            {
                Stroke =
                    models.Length > 1
                    && models.DistinctBy(c => c.Fit!.Model.Latent).Count() == models.Length
                    && models.DistinctBy(c => (c.Config.Model.PodModes, c.Config.Model.Delays)).Count() == 1
                        ? Stroke.Solid
                        : Stroke.None,
            };
    }

    public static Figure Losses(string name, TrainingResult training)
    {
        HistoryEntry[] history =
        [
            .. Exhibit.Spread(training.History.Count, MostPoints).Select(i => training.History[i]),
        ];
        double[] steps = [.. history.Select(entry => (double)entry.Step)];
        bool validated = history[0].Validation is not null;
        (string Name, string Colour, Func<Losses, double> Of)[] losses =
        [
            ("reconstruction", Palette.Sky, l => l.Reconstruction),
            ("linearity", Palette.Green, l => l.Linearity),
            ("prediction", Palette.Vermilion, l => l.Prediction),
        ];
        var step = new Axis("step") { IsWhole = true };
        // The linear start reconstructs to rounding, which would stretch the axis over many empty decades.
        var curves = losses.SelectMany(loss =>
            new Series[]
            {
                new(steps, [.. history.Select(entry => entry.Step == 0 ? double.NaN : loss.Of(entry.Train))])
                {
                    Name = loss.Name,
                    Colour = loss.Colour,
                },
                new(
                    steps,
                    [
                        .. history.Select(entry =>
                            entry is { Step: > 0, Validation: { } held } ? loss.Of(held) : double.NaN
                        ),
                    ]
                )
                {
                    Colour = loss.Colour,
                    Stroke = Stroke.Dashed,
                },
            }
        );
        var kept = training
            .History.Where(entry => entry.Step == training.BestStep)
            .Take(1)
            .Select(entry => new Series([entry.Step], [entry.Mse])
            {
                Name = "the step that was kept",
                Colour = Palette.Black,
                Stroke = Stroke.None,
                Mark = Mark.Ring,
                MarkSize = 12,
            });
        return new(
            "losses",
            $"The training of {name}. Left: the three losses on scaled data{(validated ? ", solid for training and dashed for validation" : "")}. "
                + "Right: the forecast error that chose the step, in the data's units. Step 0 is the linear model.",
            new Chart(step, new("loss") { IsLog = true }, [.. curves]),
            new Chart(
                step,
                new($"{(validated ? "validation" : "training")} mse") { IsLog = true },
                [new(steps, [.. history.Select(entry => entry.Mse)]) { Colour = Palette.Black }, .. kept]
            )
        );
    }

    private static Mark MarkOf(ObservableKind kind) =>
        kind switch
        {
            ObservableKind.Neural => Mark.Diamond,
            ObservableKind.Polynomial => Mark.Circle,
            ObservableKind.Rbf => Mark.Triangle,
            ObservableKind.Fourier => Mark.Cross,
            _ => Mark.Square,
        };
}
