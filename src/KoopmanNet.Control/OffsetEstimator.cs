namespace KoopmanNet.Control;

/// <summary>
/// Learns how far the model's forecasts fall short at each lead time, by forecasting the last horizon under the inputs
/// that it really had:
/// <code>offset[k] += (x[t − N + k] − its forecast from t − N − offset[k]) / steps</code>
/// Once the plant rests, the forecast for the resting inputs plus these offsets is the resting row at every lead,
/// whatever the load and the model's error. So the plan moves until that row is the reference. The errors do not
/// depend on the reference, so nothing winds up while an input is at its limit.
/// </summary>
internal sealed class OffsetEstimator(ControlProblem problem, History history, Predictor predictor)
{
    private readonly double[] offsets = new double[problem.Horizon * problem.States];
    private readonly double[] forecast = new double[problem.Horizon * problem.States];

    /// <summary>What is to be added to a forecast: a row for each step of the horizon.</summary>
    public ReadOnlySpan<double> Offsets => offsets;

    public void Reset() => Array.Clear(offsets);

    /// <summary>Learns from the history, which has gained a row.</summary>
    public void Update()
    {
        if (problem.OffsetSteps == 0 || !history.IsFull)
            return;
        predictor.Predict(history.Inputs(problem.Horizon), forecast, stepsAgo: problem.Horizon);
        var rows = history.Rows(problem.Horizon);
        var isMeasured = history.IsMeasured(problem.Horizon);
        for (int i = 0; i < offsets.Length; i++)
        {
            double error = problem.Difference(i % problem.States, rows[i], forecast[i] + offsets[i]);
            if (isMeasured[i] && double.IsFinite(error * error))
                offsets[i] += error / problem.OffsetSteps;
        }
    }
}
