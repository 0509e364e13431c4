using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Reliability;

/// <summary>
/// Notices eigenvalues that fit a window of the data and do not belong to the system. An eigenpair of the system has
/// <code>e_k = φ(x_{k+1}) − λ φ(x_k) = 0</code>
/// but for noise, whose e_k cancel from step to step. An eigenpair that only fits has e_k that are large beside the
/// change |λ − 1| that it claims for a step, and that keep their direction, so that they add up.
/// </summary>
internal static class SpectrumCheck
{
    // The states of a sample: enough for the two errors e_0 and e_1.
    private const int Span = 2;

    private const int MinSamples = 20;
    private const int MaxSamples = 1000;
    private const long MaxValues = 500_000;

    // A residual is large above this share of |λ − 1|, if it also adds up to this share of φ over a scored forecast.
    private const double ShareOfChange = 0.1;
    private const double ShareOverForecast = 0.02;

    // The correlation of e_1 with λ e_0 is −1/2 for noise in the sensors, 0 for noise that drives the system, and
    // near 1 for an error of the model.
    private const double MinCorrelation = 0.5;

    /// <summary>
    /// Null unless such eigenpairs carry most of the motion. Under inputs, φ need not follow λ alone.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="heldOut">Runs that it was not fitted to.</param>
    /// <param name="steps">The length of a scored forecast.</param>
    public static string? Warning(KoopmanModel model, Trajectories heldOut, int steps)
    {
        if (model.Columns.Inputs.Count > 0 || model.Parts.GoesByIndex(heldOut))
            return null;
        var smooth = model.Parts.Angles.BetweenWraps(heldOut, model.Dt);
        var windows = new Windows(smooth.AtStep(model.Dt).Grid.Runs, model.Parts.Layout, Span);
        if (windows.Count < MinSamples)
            return null;

        var pairs = Measure(model, windows);
        Eigenpair[] doubtful = [.. pairs.Where(pair => OnlyFits(pair, steps))];
        if (!(doubtful.Sum(pair => pair.Variance) > pairs.Sum(pair => pair.Variance) / 2))
            return null;

        var largest = doubtful.MaxBy(pair => pair.Variance)!;
        return "The eigenvalues fit a short window of the data, and do not belong to the system: on held-out data "
            + $"the largest eigenfunction strays from its eigenvalue by {ModelText.Error(largest.Residual)} a step, "
            + "in a way that noise does not explain. Do not read their growth rates and frequencies as the system's.";
    }

    private static bool OnlyFits(Eigenpair pair, int steps) =>
        pair.Residual > ShareOfChange * (pair.Value - 1).Magnitude
        && pair.Residual * steps > ShareOverForecast
        && pair.Correlation > MinCorrelation;

    /// <summary>Each eigenpair that reaches the channels, on samples spread over the windows.</summary>
    private static List<Eigenpair> Measure(KoopmanModel model, Windows windows)
    {
        var layout = model.Parts.Layout;
        long affordable = Math.Clamp(MaxValues / layout.Size, MinSamples, MaxSamples);
        var states = new Mat<double>((int)Math.Min(windows.Count, affordable), layout.Size);
        var values = new Complex[Span + 1][,];
        for (int step = 0; step <= Span; step++)
        {
            for (int sample = 0; sample < states.Rows; sample++)
            {
                var (run, row) = windows[sample * windows.Count / states.Rows];
                layout.WriteState(windows.Runs[run], row + windows.History + step, states.Row(sample));
            }
            values[step] = model.Spectrum.Eigenfunctions(states.ToArray());
        }

        // A few channels may leave an eigenfunction unseen. Wide data sees them all, and its modes are large.
        var modes = layout.Channels <= DictionaryOptions.Narrow ? model.Spectrum.GetModes() : null;
        List<Eigenpair> pairs = [];
        foreach (var (index, eigenvalue) in model.Spectrum.Eigenvalues.Index())
        {
            if (modes is null || Enumerable.Range(0, layout.Channels).Any(channel => modes[index, channel] != 0))
                pairs.Add(Measure(eigenvalue.Value, values, index));
        }
        return pairs;
    }

    /// <summary><paramref name="values"/> holds the eigenfunctions as [step][sample, eigenpair].</summary>
    private static Eigenpair Measure(Complex lambda, Complex[][,] values, int index)
    {
        int samples = values[0].GetLength(0);
        Complex sum = 0;
        double squares = 0;
        double errorSquares = 0;
        double errorProducts = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            var phi = values[0][sample, index];
            var firstError = values[1][sample, index] - (lambda * phi);
            var secondError = values[2][sample, index] - (lambda * values[1][sample, index]);
            sum += phi;
            squares += Square(phi);
            errorSquares += Square(firstError);
            errorProducts += (secondError * Complex.Conjugate(lambda * firstError)).Real;
        }
        return new Eigenpair(
            lambda,
            Variance: Math.Max(0, (squares / samples) - Square(sum / samples)),
            Residual: Math.Sqrt(errorSquares / squares),
            Correlation: errorProducts / errorSquares
        );
    }

    private static double Square(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    /// <param name="Value">λ.</param>
    /// <param name="Variance">
    /// Of φ, which is how much of the data's motion it carries, since a mode has length 1.
    /// </param>
    /// <param name="Residual">The size of e beside that of φ.</param>
    /// <param name="Correlation">Of e_1 with λ e_0.</param>
    private sealed record Eigenpair(Complex Value, double Variance, double Residual, double Correlation);
}
