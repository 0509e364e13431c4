using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Fitting;
using KoopmanNet.Numerics;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// What a linear model of a plant says of its time scales: how it answers a pulse, and a shifted start.
/// </summary>
internal sealed class LinearResponse
{
    /// <summary>The response is followed for this many steps.</summary>
    public const int Steps = 1_000;

    private readonly KoopmanModel model;

    // The squared size of the outputs at each step after a pulse at step 0, summed over the inputs.
    private readonly double[] energy = new double[Steps];

    public LinearResponse(KoopmanModel model, Trajectories train)
    {
        this.model = model;
        var scales = ChannelScales.Of(train);
        var inputDeviations = InputDeviations(train);
        var undisturbed = Simulate(model.GetFirstState(), pulsed: null, size: 0);
        foreach (var (input, deviation) in inputDeviations.Index())
        {
            var change = Simulate(model.GetFirstState(), input, deviation).Minus(undisturbed);
            for (int step = 0; step < Steps; step++)
                energy[step] += scales.Nrmse(change.Row(step).ToArray()).Sum(size => size * size);
        }
    }

    /// <summary>The steps within which the outputs have shown 95% of a pulse's energy.</summary>
    public int Memory
    {
        get
        {
            double left = 0.95 * energy.Sum();
            int steps = 0;
            while (steps < Steps && left > 0)
                left -= energy[steps++];
            return double.IsFinite(left) ? steps : Steps;
        }
    }

    /// <summary>The steps by which an input is late: before the outputs show 5% of their largest response.</summary>
    public int DeadTime => Math.Max(0, Array.FindIndex(energy, value => value > 0.05 * 0.05 * energy.Max()));

    /// <summary>The factor by which the fastest mode grows in a step.</summary>
    public double Growth => model.Spectrum.Eigenvalues[0].Modulus;

    /// <summary>
    /// The outputs that may integrate: most of a shift in their history is still there after many steps.
    /// </summary>
    public string[] OutputsThatKeepTheirLevel(Trajectories train)
    {
        const int LateStep = 400;
        var layout = model.Parts.Layout;
        if (train.Grid.Runs.All(run => run.X.Rows < LateStep))
            return [];
        var unshifted = Simulate(model.GetFirstState(), pulsed: null, size: 0);
        return [.. model.Columns.States.Where((_, channel) => KeepsLevel(channel))];

        bool KeepsLevel(int channel)
        {
            double[] state = model.GetFirstState();
            double shift = 1 + Math.Abs(state[channel]);
            for (int row = 0; row < layout.OutputRows; row++)
                state[(row * layout.Channels) + channel] += shift;
            double kept = Simulate(state, pulsed: null, size: 0)[LateStep, channel] - unshifted[LateStep, channel];
            return kept / shift is > 0.7 and < 1.4;
        }
    }

    private static double[] InputDeviations(Trajectories train)
    {
        var layout = StateLayout.Of(train.Columns, delays: 0);
        return Moments.OfInputs(PairSource.Of(train, layout)).Deviation;
    }

    /// <summary>
    /// The outputs at steps 1, 2 and so on, under inputs that are zero but for a pulse in their first row.
    /// </summary>
    private Mat<double> Simulate(double[] state, int? pulsed, double size)
    {
        var inputs = new double[Steps + 1, model.Columns.Inputs.Count];
        if (pulsed is { } input)
            inputs[0, input] = size;
        return Mat.From(model.Predict(state, Steps, new() { Inputs = inputs }).States);
    }
}
