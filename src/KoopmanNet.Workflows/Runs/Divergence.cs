namespace KoopmanNet.Workflows.Runs;

/// <summary>The one rule of what has diverged, for trainings, comparisons and sweeps.</summary>
internal static class Divergence
{
    /// <summary>An error this many times the size of the data has diverged, though it has not yet overflowed.</summary>
    public const double Factor = 100;

    /// <summary>Whether a model's scores are those of forecasts that diverged. No scores show nothing.</summary>
    public static bool IsShownBy(Scores? scores, KoopmanModel model)
    {
        if (scores is null)
            return false;
        if (!double.IsFinite(scores.Mse))
            return true;

        // A motion that has died out makes any error look large, so the error must also dwarf the training's start.
        var layout = model.Parts.Layout;
        double startMeanSquare = model.GetFirstState().Take(layout.OutputSize).Average(value => value * value);
        bool dwarfsTruth = scores.RelativeL2 is > Factor and < double.PositiveInfinity;
        return dwarfsTruth && scores.Mse > Factor * Factor * startMeanSquare;
    }
}
