using KoopmanNet.Training;

namespace KoopmanNet.Workflows.Report;

/// <summary>A network's losses and its forecast error, against the training step.</summary>
internal static class LossFigure
{
    private const int MaxPoints = 400;

    public static Figure Of(string name, TrainingResult training)
    {
        var history = Thinning.Spread(training.History, MaxPoints);
        bool hasValidation = history[0].Validation is not null;
        var stepAxis = new Axis("step") { IsWhole = true };
        var losses = new Chart(
            stepAxis,
            new Axis("loss") { IsLog = true },
            [
                .. LossCurves(history, "reconstruction", Palette.Sky, loss => loss.Reconstruction),
                .. LossCurves(history, "linearity", Palette.Green, loss => loss.Linearity),
                .. LossCurves(history, "prediction", Palette.Vermilion, loss => loss.Prediction),
            ]
        );
        var kept = training
            .History.Where(entry => entry.Step == training.BestStep)
            .Take(1)
            .Select(entry => ChartParts.Ring(entry.Step, entry.Mse, size: 12) with { Name = "the step that was kept" });
        var errors = new Chart(
            stepAxis,
            new Axis(hasValidation ? "validation mse" : "training mse") { IsLog = true },
            [Curve(history, entry => entry.Mse) with { Colour = Palette.Black }, .. kept]
        );

        string strokes = hasValidation ? ", solid for training and dashed for validation" : "";
        string caption =
            $"The training of {name}. Left: the three losses on scaled data{strokes}. "
            + "Right: the forecast error that chose the step, in the data's units. Step 0 is the linear model.";
        return new Figure("losses", caption, losses, errors);
    }

    /// <summary>One of the losses, on the training data and on the validation data.</summary>
    private static Series[] LossCurves(HistoryEntry[] history, string name, string colour, Func<Losses, double> part)
    {
        var training = Curve(history, entry => Loss(entry, entry.Train));
        var validation = Curve(history, entry => Loss(entry, entry.Validation));
        return
        [
            training with
            {
                Colour = colour,
                Name = name,
            },
            validation with
            {
                Colour = colour,
                Stroke = Stroke.Dashed,
            },
        ];

        // The linear start reconstructs to rounding, which would stretch the axis over many empty decades.
        double Loss(HistoryEntry entry, Losses? losses) =>
            entry.Step > 0 && losses is { } known ? part(known) : double.NaN;
    }

    private static Series Curve(HistoryEntry[] history, Func<HistoryEntry, double> value) =>
        new([.. history.Select(entry => (double)entry.Step)], [.. history.Select(value)]);
}
