using KoopmanNet.Cli.Runs;
using KoopmanNet.Numerics;

namespace KoopmanNet.Cli.Compare;

/// <summary>The scores of forecasts that repeat their first state, which any useful model beats.</summary>
/// <param name="Ranking">On the data that candidates are ranked on.</param>
/// <param name="Test">On the test data.</param>
internal sealed record Floor(Scores Ranking, Scores? Test)
{
    public const string Name = "repeat the first state";

    /// <summary>On the windows that a model is scored on.</summary>
    public static Scores Score(KoopmanModel model, Trajectories data, EvaluationOptions options)
    {
        Evaluator.Tally? tally = null;
        Mat<double> repeated = default;
        foreach (var (before, _, _, truth, _) in ScoredWindow.Of(model, data, options))
        {
            if (tally is null)
                (tally, repeated) = (new(truth.Rows, truth.Cols), new(truth.Rows, truth.Cols));
            for (int step = 0; step < truth.Rows; step++)
                before.Row(before.Rows - 1).CopyTo(repeated.Row(step));
            tally.Add(repeated.Data, truth.Flat(0, truth.Rows));
        }
        return Evaluator.Tally.Total([tally!], []);
    }
}
