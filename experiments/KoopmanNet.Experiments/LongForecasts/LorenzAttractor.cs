using KoopmanNet.Analysis;
using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Experiments;

/// <summary>How long a model follows Lorenz's system, and whether it stays on the attractor after that.</summary>
internal static class LorenzAttractor
{
    private const double LargestExponent = 0.9056;
    private const int Starts = 50;
    private const int ComparedSteps = 4_000;
    private const int FreeRuns = 10;
    private const int FreeSteps = 100_000;

    // A forecast is valid until its error first exceeds this share of the attractor's deviation.
    private const double ValidError = 0.4;

    public static string Describe(KoopmanModel model)
    {
        var truth = Systems.Simulate(Lorenz.Definition with { Steps = ComparedSteps }, Starts, seed: 3);
        var scales = ChannelScales.Of(truth);
        double[] times = [.. truth.Select(run => ValidSteps(model, run, scales) * model.Dt * LargestExponent).Order()];

        // The second half of a run shows where it has ended up.
        int stayed = truth.Take(FreeRuns).Count(run => IsLike(SecondHalf(model, run), scales));
        return $"Lorenz: the median valid time is {times[Starts / 2]:F1} Lyapunov times "
            + $"(quartiles {times[Starts / 4]:F1} and {times[3 * Starts / 4]:F1}). {stayed} of {FreeRuns} forecasts of "
            + $"{FreeSteps:N0} steps end with the attractor's means and deviations, to a tenth of a deviation.";
    }

    private static int ValidSteps(KoopmanModel model, Trajectory run, ChannelScales scales)
    {
        var forecast = model.Predict(run.X.Row(0), ComparedSteps).States;
        double bound = ValidError * ValidError * scales.Quantities.Sum(each => each.Deviation * each.Deviation);
        return Enumerable.Range(0, ComparedSteps).TakeWhile(step => SquaredError(step) <= bound).Count();

        double SquaredError(int step) =>
            Enumerable.Range(0, run.X.Cols).Sum(i => Math.Pow(forecast[step, i] - run.X[step + 1, i], 2));
    }

    private static Mat<double> SecondHalf(KoopmanModel model, Trajectory run) =>
        Mat.From(model.Predict(run.X.Row(0), FreeSteps).States).RowRange(FreeSteps / 2, FreeSteps / 2);

    private static bool IsLike(Mat<double> rows, ChannelScales truth)
    {
        const double Tolerance = 0.1;
        if (!rows.IsFinite())
            return false;
        var found = ChannelScales.Of(new([new Trajectory(rows.ToArray())]));
        return found.Quantities.Count == truth.Quantities.Count && truth.Quantities.Index().All(IsClose);

        bool IsClose((int Index, ChannelScales.Quantity Item) channel)
        {
            double deviation = channel.Item.Deviation;
            double meanError = Math.Abs(found.Means[channel.Index] - truth.Means[channel.Index]);
            double deviationError = Math.Abs(found.Quantities[channel.Index].Deviation - deviation);
            return Math.Max(meanError, deviationError) <= Tolerance * deviation;
        }
    }
}
