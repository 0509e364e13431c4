using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// How the fused engine cuts a batch into tiles of windows, and deals the tiles into shares. It follows from the sizes
/// alone, so the result of a training does not depend on the threads.
/// </summary>
/// <param name="TileSize">The windows that go through the blocks together.</param>
/// <param name="Shares">Each is one task for a thread, with a gradient of its own.</param>
/// <param name="Threads">The threads that the options allow, or else those that the work pays for.</param>
internal readonly record struct Tiling(int TileSize, int Shares, int Threads)
{
    private const int MostShares = 16;
    private const int NarrowestTile = 8;
    private const int NarrowTile = 16;
    private const int SmallTile = 32;
    private const int LargeTile = 64;

    // A small tile with this much work runs as fast as a large one, and leaves more to share out.
    private const double FlopsOfFullTile = 4e7;

    // The narrowest tiles fill the vectors badly, and cost a third more work. Only a long training should pay that.
    private const double FlopsOfNarrowestTile = 1e8;

    // Handing work to a thread takes some microseconds, so each must have work for about fifty.
    private const double FlopsPerThread = 5e6;

    public static Tiling Of(Architecture shape, TrainingOptions options)
    {
        int samples = Math.Min(options.HorizonSamples, shape.Horizon);
        double flopsPerWindow = shape.FlopsPerWindow(samples, options.Weights.IsPredictionOnly);
        int tileSize = Math.Min(options.BatchSize, TileSizeFor(options.BatchSize, flopsPerWindow));
        int shares = Math.Min(MostShares, (options.BatchSize + tileSize - 1) / tileSize);

        int worthwhile = (int)Math.Clamp(flopsPerWindow * options.BatchSize / FlopsPerThread, 1, Cores.Count);
        return new(tileSize, shares, Threads: Math.Min(shares, options.Threads ?? worthwhile));
    }

    /// <summary>A batch of one tile is split all the same, if that gives a second thread enough to do.</summary>
    private static int TileSizeFor(int batchSize, double flopsPerWindow)
    {
        if (batchSize <= NarrowTile && flopsPerWindow * NarrowestTile > FlopsOfNarrowestTile)
            return NarrowestTile;
        if (batchSize <= SmallTile && flopsPerWindow * NarrowTile > 2 * FlopsPerThread)
            return NarrowTile;
        double smallTileFlops = flopsPerWindow * SmallTile;
        bool needsSplitting = batchSize <= LargeTile && smallTileFlops > 2 * FlopsPerThread;
        return smallTileFlops > FlopsOfFullTile || needsSplitting ? SmallTile : LargeTile;
    }
}
