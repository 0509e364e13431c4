using System.Runtime.CompilerServices;
using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>What evenly spaced training data without inputs shows of its system, before any model is fitted.</summary>
internal sealed class Motion
{
    // The state is taken to be measured in full if it tells all but this share of its own squared change.
    private const double Unexplained = 0.02;

    // A quantity with more noise than this is no signal.
    private const double MostNoise = 0.5;

    // Pieces of unwrapped angles reach this far beyond their starts.
    private const int UnwrappedSteps = 200;

    // The candidates of a comparison and the trials of a sweep all ask about the same data.
    private static readonly ConditionalWeakTable<Trajectories, Motion> Known = [];

    private readonly Lazy<bool> isFullyMeasured;
    private readonly Lazy<bool> drifts;

    private Motion(Trajectories data)
    {
        Runs = data.Grid.Runs;
        Scales = ChannelScales.Of(data);
        Noise = SensorNoise.Shares(Runs, Scales);
        TimeScale = TimeScale.Of(Runs, Scales, Noise);
        IsWide = data.Columns.States.Count > DictionaryOptions.Narrow;
        isFullyMeasured = new(() => IsWide || UnexplainedChange(history: 0) < Unexplained);
        drifts = new(() => !IsFullyMeasured && Drift.IsIn(this));
    }

    public Run[] Runs { get; }

    public ChannelScales Scales { get; }

    /// <summary>The share of each quantity's variance that is white noise, or 0 where none shows.</summary>
    public double[] Noise { get; }

    public TimeScale TimeScale { get; }

    /// <summary>Whether there are so many channels that they must hold the state.</summary>
    public bool IsWide { get; }

    /// <summary>Whether a row alone tells what comes next, so that delays would add nothing but fragility.</summary>
    public bool IsFullyMeasured => isFullyMeasured.Value;

    /// <summary>Whether the level wanders, in a way that the state does not explain.</summary>
    public bool Drifts => drifts.Value;

    /// <summary>The steps of the motion that a model can follow. The time scale of a drift is not that.</summary>
    public int Pace =>
        Drifts && TimeScale.Kind != TimeScaleKind.Cycle
            ? Math.Min(TimeScale.Steps, Evaluator.UsualHorizon)
            : TimeScale.Steps;

    /// <summary>The NMSE of the noise on the signals, which no forecast can beat.</summary>
    public double NoiseError => Math.Pow(Noise.Average(share => share > MostNoise ? 0 : Math.Sqrt(share)), 2);

    /// <summary>Whether data can be examined.</summary>
    public static bool Suits(Trajectories train) =>
        train.Columns.Inputs.Count == 0 && !train.IsIrregularAt(train.GivenDt);

    public static Motion Of(Trajectories train, ModelConfig model)
    {
        var angles = Unwrapping.AnglesOf(model, train);
        return angles.IsEmpty
            ? Known.GetValue(train, data => new(data))
            : new(Unwrapping.Pieces(train, angles, history: 0, UnwrappedSteps));
    }

    /// <summary>
    /// Whether a quantity has nothing to forecast, beside others that have. A chaotic map looks like noise in all of
    /// them, and can be forecast all the same.
    /// </summary>
    public bool IsOnlyNoise(int quantity) => Noise[quantity] > MostNoise && Noise.Min() <= MostNoise;

    /// <summary>
    /// The share of the squared change that a state with so many delays leaves unexplained. One step suits a coarse or
    /// chaotic record, and a longer lead one whose noise drowns a single step, so the better of the two counts.
    /// </summary>
    public double UnexplainedChange(int history)
    {
        const int LeadsInCycle = 16;
        int longest = Math.Max(1, (Runs.Max(run => run.X.Rows) - history) / 4);
        int[] leads = [1, Math.Clamp(TimeScale.Steps / LeadsInCycle, 1, longest)];
        return leads.Distinct().Min(lead => new LocalPrediction(this, history, lead).UnexplainedShare());
    }
}
