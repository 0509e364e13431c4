using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet;

/// <summary>Scores a model's forecasts against data.</summary>
public static class Evaluator
{
    internal const int UsualHorizon = 50;

    /// <summary>Scores a model. The data's columns must be in the model's order.</summary>
    public static Scores Score(KoopmanModel model, Trajectories data, EvaluationOptions? options = null)
    {
        options ??= new();
        var windows = new WindowSelection(model.Parts, data, options);
        if (options.Mode == EvaluationMode.States)
            return SingleStates(model, windows[0]);
        var sums = windows is { IsEven: true, Consecutive: { } consecutive }
            ? Sum(model, consecutive, options.AskedReencoding)
            : ForecastErrors.OfEach(model, windows);
        return sums.ToScores([.. windows.Warnings]);
    }

    /// <summary>
    /// The scores of forecasts that repeat their first row, on the windows that a model is scored on. Any useful model
    /// beats them.
    /// </summary>
    internal static Scores Floor(KoopmanModel model, Trajectories data, EvaluationOptions options)
    {
        var windows = new WindowSelection(model.Parts, data, options);
        var sums = ErrorSums.Empty(windows.MostSteps, data.Columns.States.Count);
        for (long i = 0; i < windows.Count; i++)
        {
            var window = windows[i];
            sums.AddRepeated(window.Run.X.Row(window.Start), window.Truth.Flat(0, window.Steps), model.Parts.Angles);
        }
        return sums.ToScores([]);
    }

    /// <summary>Forecasts each window from its first state, as the model lays it out, and sums the errors.</summary>
    internal static ErrorSums Sum(KoopmanModel model, Windows windows, int? reencodeEvery) =>
        ForecastErrors.OfConsecutive(model.Parts, windows, model.Parts.ReencodingPeriod(reencodeEvery));

    /// <summary>The default horizon: 50 steps, or as many as the longest run of every data set holds.</summary>
    internal static int FittingHorizon(int delays, params IEnumerable<Trajectories?> sets)
    {
        var horizons = sets.OfType<Trajectories>().Select(data => MostSteps(data, delays));
        return Math.Clamp(horizons.DefaultIfEmpty(UsualHorizon).Min(), 1, UsualHorizon);
    }

    /// <summary>The longest horizon that the data holds.</summary>
    internal static int MostSteps(Trajectories data, int delays)
    {
        bool goesByIndex = data.IsIrregularAt(data.GivenDt) && (delays == 0 || data.GivenDt is null);
        int longest = goesByIndex ? data.Max(run => run.Length) : data.Grid.Runs.Max(run => run.X.Rows);
        return longest - delays - 1;
    }

    internal static void RequireSingleStates(Trajectories data)
    {
        KoopmanException.Require(
            data.Columns.Inputs.Count == 0,
            "evaluation.mode",
            "Single states cannot be scored under control inputs, which are unknown between them. "
                + "Use the mode 'trajectories'."
        );
        KoopmanException.Require(
            data.All(run => run.T is not null),
            "data.time",
            "Single states need an index each. Name the column that holds it."
        );
    }

    internal static bool IsIrregular(Trajectories data, double? dt) => data.IsIrregularAt(dt);

    internal static void RequireColumns(ColumnNames model, Trajectories data) => data.RequireColumns(model);

    /// <summary>The warning, if it is due, about runs that hold no window.</summary>
    internal static string[] LeftOut(long left, long runs, int horizon) =>
        left == 0
            ? []
            : [$"{left} of {runs} held-out runs are shorter than the horizon of {horizon} steps, and are not scored."];

    private static Scores SingleStates(KoopmanModel model, ScoredWindow window)
    {
        var forecast = window.Forecast(model);
        var sums = ErrorSums.Empty(window.Steps, model.Columns.States.Count);
        sums.Add(Blas.Flatten<double>(forecast.States), window.Truth.Flat(0, window.Steps), model.Parts.Angles);
        return sums.ToScores([.. forecast.Warnings.Except(model.Warnings)]);
    }
}
