using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Settles <see cref="TrainingEngine.Auto"/>. On each core the fused engine is the faster, but it shares a step out by
/// windows, and libtorch by the rows of each product. So libtorch wins where the layers are very wide and the batch
/// has too few windows for the cores.
/// </summary>
internal static class EngineChoice
{
    // Smaller products gain too little from libtorch's threads.
    private const int FewestWeightsOfLayer = 1 << 20;

    // libtorch needs this many times the threads to catch up.
    private const int ThreadsToCatchUp = 2;

    public static TrainingEngine Of(Architecture shape, TrainingOptions options)
    {
        if (options.Engine != TrainingEngine.Auto)
            return options.Engine;
        return FavoursTorch(shape, options) && LibTorch.Failure is null ? TrainingEngine.Torch : TrainingEngine.Fused;
    }

    private static bool FavoursTorch(Architecture shape, TrainingOptions options)
    {
        // A rollout step by step, or by large powers of K, costs autograd more than its threads save.
        bool hasCheapRollout = shape.Gain is null && shape.Latent <= shape.Encoder.LastWidth / 8;
        bool isWide = shape.Encoder.Shapes.Any(matrix => (long)matrix.Rows * matrix.Cols >= FewestWeightsOfLayer);
        int threads = Math.Min(options.Threads ?? Cores.Count, Cores.Count);
        bool leavesCoresIdle = threads >= ThreadsToCatchUp * Tiling.Of(shape, options).Shares;
        bool fits = shape.ValuesOfStep(options.BatchSize, options.HorizonSamples) <= Limits.Values;
        return hasCheapRollout && isWide && leavesCoresIdle && fits;
    }
}
