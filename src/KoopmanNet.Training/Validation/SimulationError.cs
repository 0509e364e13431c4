using KoopmanNet.Analysis;

namespace KoopmanNet.Training;

/// <summary>
/// What models of a plant are chosen by: the error of simulating whole runs, on the validation data or on the training
/// data, whichever is larger. Validation runs are often short, and a model that drifts or blows up may show it only on
/// the long training runs.
/// </summary>
internal sealed class SimulationError(DataSplit data, EvaluationOptions options, ChannelScales scales)
{
    private readonly Trajectories[] parts = data.Validation is null ? [data.Train] : [data.Validation, data.Train];

    /// <summary>The rows that one measurement simulates.</summary>
    public long Rows => parts.Sum(part => part.Sum(run => (long)run.Length));

    /// <summary>
    /// The normalised mean squared error, in which all channels count alike. It is infinite on overflow.
    /// </summary>
    public double Nmse(KoopmanModel model) => parts.Max(part => scales.Nmse(Evaluator.Score(model, part, options)));

    /// <summary>The same times the channels' mean variance, which for a single channel is the plain mse.</summary>
    public double InDataUnits(KoopmanModel model) =>
        Nmse(model) * scales.Quantities.Average(quantity => quantity.Deviation * quantity.Deviation);
}
