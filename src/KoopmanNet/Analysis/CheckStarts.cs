using KoopmanNet.Models;

namespace KoopmanNet.Analysis;

/// <summary>A forecast that an export is checked on.</summary>
/// <param name="State">Where it starts.</param>
/// <param name="Inputs">Its rows of inputs, one after another.</param>
/// <param name="Steps">How far it goes.</param>
internal sealed record CheckStart(double[] State, double[] Inputs, int Steps);

/// <summary>Chooses the forecasts that an export is checked on.</summary>
internal static class CheckStarts
{
    private const int MostStarts = 16;
    private const int MostSteps = 100;
    private const int FewestSteps = 10;

    // In multiplications, which a check does slowly. A larger model gets fewer starts, and then fewer steps.
    private const double MostWork = 2e8;

    /// <summary>
    /// Starts spread over the data with their own inputs, or without data along the model's first run.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="data">Runs with the model's columns.</param>
    /// <param name="workOfStep">The multiplications in one step of the export.</param>
    public static CheckStart[] Of(KoopmanModel model, Trajectories? data, double workOfStep)
    {
        double affordable = MostWork / workOfStep;
        int steps = (int)Math.Clamp(affordable, FewestSteps, MostSteps);
        int count = (int)Math.Clamp(affordable / steps, 1, MostStarts);
        return data is null ? [.. AlongFirstRun(model.Parts, count, steps)] : FromData(model, data, count, steps);
    }

    private static CheckStart[] FromData(KoopmanModel model, Trajectories data, int count, int steps)
    {
        var layout = model.Parts.Layout;
        data.RequireColumns(model.Columns);
        if (layout.Inputs == 0)
        {
            var starts = ScoredWindow.Of(model, data, new() { Horizon = 1 }, count);
            return [.. starts.Select(window => new CheckStart(layout.StateAt(window.Run, window.Start), [], steps))];
        }
        steps = Math.Clamp(Evaluator.MostSteps(data.AtStep(model.Dt), layout.History), 1, steps);
        return [.. ScoredWindow.Of(model, data, new() { Horizon = steps }, count).Select(WithInputs)];

        CheckStart WithInputs(ScoredWindow window) =>
            new(layout.StateAt(window.Run, window.Start), window.InputsFor(layout).Copy().Data, steps);
    }

    /// <summary>The first training state, and the states that the model reaches from it under a steady input.</summary>
    private static IEnumerable<CheckStart> AlongFirstRun(ModelParts model, int count, int steps)
    {
        var layout = model.Layout;
        double[] state = model.FirstState;
        for (int i = 0; i < count && state.All(double.IsFinite); i++)
        {
            yield return new(state, Steady(layout.InputRows(steps)), steps);

            // Far enough that no row of one start is in the next.
            int apart = layout.History + 1;
            double[] rows = new double[apart * layout.Channels];
            Rollout.Run(model, state, Steady(layout.InputRows(apart)), 1, apart, 0, rows);
            state = [.. state];
            layout.Advance(state, rows, Steady(apart));
        }

        double[] Steady(int rows) => [.. Enumerable.Repeat(model.InputNearFirstState(), rows).SelectMany(row => row)];
    }
}
