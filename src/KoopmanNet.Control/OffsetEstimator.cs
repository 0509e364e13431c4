using KoopmanNet.Control.Solver;

namespace KoopmanNet.Control;

/// <summary>
/// Learns how far the model's forecasts fall short at each lead time. Each measurement revises the forecast of the
/// same inputs, and the error at a lead is the sum of the revisions on the way there:
/// <code>
/// revision[0] = the measurement − the last forecast[0]
/// revision[k] = the new forecast[k − 1] − the last forecast[k]
/// offset[k]  += (revision[0] + … + revision[k]) / steps
/// </code>
/// Both forecasts hold the offsets. Once the plant rests and no revision is left, the forecast for the resting inputs
/// is the resting row at every lead, whatever the load and the model's error. So the plan moves until that row is the
/// reference. The revisions do not depend on the reference, so nothing winds up while an input is at its limit.
/// </summary>
internal sealed class OffsetEstimator(ControlProblem problem, History history)
{
    // One wild measurement would stay in the average for many horizons. So offsets that are this many times the
    // model's errors, for so many steps in a row, start again from zero.
    private const double OutdatedRatio = 10;
    private const int Patience = 3;

    private readonly double[] offsets = new double[problem.Horizon * problem.States];
    private readonly double[] lastForecast = new double[problem.Horizon * problem.States];
    private readonly int[] stepsOutdated = new int[problem.States];

    // The sums of the revisions: by how much the corrected forecasts still fall short.
    private readonly double[] errors = new double[problem.Horizon * problem.States];
    private bool hasLastForecast;

    public void Reset()
    {
        Array.Clear(offsets);
        Array.Clear(stepsOutdated);
        hasLastForecast = false;
    }

    /// <summary>Corrects a forecast of the model, which has a row for each step of the horizon.</summary>
    public void AddTo(Span<double> forecast) => Vectors.AddScaled(forecast, 1, offsets);

    /// <summary>Keeps the corrected forecast that a step ends with, unless it starts from made-up history.</summary>
    public void Expect(ReadOnlySpan<double> forecast)
    {
        forecast.CopyTo(lastForecast);
        hasLastForecast = history.IsFull;
    }

    /// <summary>Learns from the history's new row, and moves the forecast by as much as the offsets.</summary>
    /// <param name="forecast">The corrected forecast from that row, under the rest of the last plan.</param>
    public void Learn(Span<double> forecast)
    {
        if (problem.OffsetSteps == 0 || !hasLastForecast)
            return;
        for (int state = 0; state < problem.States; state++)
        {
            SumRevisions(state, forecast);
            stepsOutdated[state] = IsOutdated(state) ? stepsOutdated[state] + 1 : 0;
            bool startsAgain = stepsOutdated[state] >= Patience;
            for (int i = state; i < offsets.Length; i += problem.States)
            {
                double change = startsAgain ? -offsets[i] : errors[i] / problem.OffsetSteps;
                offsets[i] += change;
                forecast[i] += change;
            }
        }
    }

    private void SumRevisions(int state, ReadOnlySpan<double> forecast)
    {
        double sum = 0;
        for (int i = state; i < errors.Length; i += problem.States)
        {
            double revised = i == state ? history.Rows(1)[state] : forecast[i - problem.States];
            sum += problem.Difference(state, revised, lastForecast[i]);
            errors[i] = sum;
        }
    }

    /// <summary>Whether a state's offsets are far larger than the errors that the model has without them.</summary>
    private bool IsOutdated(int state)
    {
        double sumOfOffsets = 0;
        double sumOfPlainErrors = 0;
        for (int i = state; i < errors.Length; i += problem.States)
        {
            sumOfOffsets += Math.Abs(offsets[i]);
            sumOfPlainErrors += Math.Abs(errors[i] + offsets[i]);
        }
        return sumOfOffsets > OutdatedRatio * sumOfPlainErrors;
    }
}
