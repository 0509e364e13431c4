using KoopmanNet.Data;
using KoopmanNet.Fitting;

namespace KoopmanNet.Training;

/// <summary>
/// What models of a plant are chosen by: the mean squared error of simulating whole runs, on the validation data or
/// on the training data, whichever is larger. Validation runs are often short, and a model that drifts or blows up
/// may show it only on the long training runs. Each channel is weighted by the inverse of its variance, so that
/// units do not matter; the weights sum to 1, so for a single channel this is the plain mse.
/// </summary>
internal sealed class SimulationError
{
    private readonly Trajectories[] parts;
    private readonly EvaluationOptions options;
    private readonly double[] weights;

    public SimulationError(DataSplit data, EvaluationOptions options)
    {
        this.options = options;
        parts = data.Validation is null ? [data.Train] : [data.Validation, data.Train];

        var moments = Moments.Of(PairSource.Of(data.Train, StateLayout.Of(data.Train.Columns, delays: 0)));
        double[] precisions = [.. moments.Standardise(moments.IsField).Factor.Select(factor => factor * factor)];
        double total = precisions.Sum();
        weights = [.. precisions.Select(precision => precision / total)];
        OfTheMean = weights.Zip(moments.Deviation, (weight, deviation) => weight * deviation * deviation).Sum();
    }

    /// <summary>The rows that one measurement simulates.</summary>
    public long Rows => parts.Sum(part => part.Sum(run => (long)run.Length));

    /// <summary>The error of always forecasting the training mean, on the training data.</summary>
    public double OfTheMean { get; }

    /// <summary>The error of a model. It is infinite where a simulation overflows.</summary>
    public double Of(KoopmanModel model) => parts.Max(part => On(part, model));

    private double On(Trajectories part, KoopmanModel model)
    {
        var rmse = Evaluator.Score(model, part, options).Rmse;
        double error = weights.Zip(rmse, (weight, value) => weight * value * value).Sum();
        return double.IsNaN(error) ? double.PositiveInfinity : error;
    }
}
