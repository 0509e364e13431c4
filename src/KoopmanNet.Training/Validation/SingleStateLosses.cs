namespace KoopmanNet.Training;

/// <summary>The three losses on single states, each forecast from the first training state at its own index.</summary>
internal static class SingleStateLosses
{
    /// <param name="model">A model without delays.</param>
    /// <param name="states">Rows with their indexes.</param>
    /// <param name="scale">What each channel is multiplied by in training.</param>
    public static Losses Measure(KoopmanModel model, Trajectories states, double[] scale)
    {
        double[] start = model.Encode(model.Parts.FirstState);
        double[] forecast = new double[start.Length];
        double share = 1.0 / states.Sum(run => run.Length);
        Losses mean = default;
        foreach (var run in states)
        {
            for (int row = 0; row < run.Length; row++)
            {
                double[] truth = run.X.Row(row).ToArray();
                double[] encoded = model.Encode(truth);
                model.Power.Apply((run.T![row] - model.FirstTime) / model.Dt, start, forecast);
                double linearity = encoded.Zip(forecast, (a, b) => (a - b) * (a - b)).Sum() / model.Latent;
                var losses = new Losses(DecodingError(encoded, truth), linearity, DecodingError(forecast, truth));
                mean = mean.Plus(losses, share);
            }
        }
        return mean;

        double DecodingError(double[] latent, double[] truth) =>
            model.Decode(latent).Select((value, i) => Math.Pow((value - truth[i]) * scale[i], 2)).Average();
    }
}
