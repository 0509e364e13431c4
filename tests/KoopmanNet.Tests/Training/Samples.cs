using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Training;

namespace KoopmanNet.Tests.Training;

/// <summary>Small data and quick settings that the training tests share.</summary>
internal static class Samples
{
    public static DataSplit Pendulum { get; } = Simulated("pendulum");

    public static DataSplit Forced { get; } = Simulated("forced-pendulum");

    public static AutoencoderOptions Small { get; } = new() { Latent = 4, Hidden = [12, 12] };

    public static TrainingOptions Quick { get; } =
        new()
        {
            Steps = 120,
            BatchSize = 16,
            Engine = TrainingEngine.Fused,
        };

    public static DataSplit Simulated(string system, int runs = 200) =>
        new(Systems.Simulate(system, runs), Systems.Simulate(system, 30, seed: 1));

    public static DataSplit Map(this DataSplit data, Func<Trajectory, Trajectory> change) =>
        new(new(data.Train.Select(change), data.Train.Dt), new(data.Validation!.Select(change), data.Train.Dt));

    public static Trajectory Run(int rows, int channels, Func<int, int, double> value) =>
        new(Mat.Build(rows, channels, value).ToArray());

    public static double Mse(this TrainingResult result, Trajectories? data) =>
        Evaluator.Score(result.Model, data!).Mse;

    public static byte[] Bytes(this TrainingResult result)
    {
        using var file = new MemoryStream();
        result.Model.Save(file);
        return file.ToArray();
    }
}

/// <summary>Unlike <see cref="Progress{T}"/>, it calls at once.</summary>
internal sealed class OnProgress(Action<TrainingProgress> report) : IProgress<TrainingProgress>
{
    public void Report(TrainingProgress value) => report(value);
}
