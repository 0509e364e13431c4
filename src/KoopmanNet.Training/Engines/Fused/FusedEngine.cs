using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Hand-written forward and backward passes on the managed kernels. A batch is cut into tiles, and the tiles are dealt
/// into shares, by the sizes alone. The shares are summed in order, so the result does not depend on the threads.
/// </summary>
internal sealed class FusedEngine<T> : IEngine<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostShares = 16;
    private const int SmallTile = 32;
    private const int LargeTile = 64;

    // Waking a thread takes tens of microseconds, so each must have work for a few hundred.
    private const double FlopsPerThread = 4e7;

    private readonly Architecture shape;
    private readonly Mat<T> d;
    private readonly Mat<T> transition;
    private readonly int tileSize;

    // One for each thread.
    private readonly FusedTile<T>[] workspaces;

    // One for each share.
    private readonly Packed<T>[] gradients;
    private readonly Losses[] losses;

    private readonly WorkerPool workers;
    private Batch<T>? current;

    public FusedEngine(Architecture shape, Packed<T> parameters, TrainingOptions options)
    {
        this.shape = shape;
        d = parameters.Matrices[shape.Transition];
        transition = new(d.Rows, d.Cols);

        int samples = Math.Min(options.HorizonSamples, shape.Horizon);
        double flopsPerWindow = shape.FlopsPerWindow(samples, options.Weights.IsPredictionOnly);
        bool smallTileFillsThread = flopsPerWindow * SmallTile > FlopsPerThread;
        tileSize = Math.Min(options.BatchSize, smallTileFillsThread ? SmallTile : LargeTile);
        int shares = Math.Min(MostShares, (options.BatchSize + tileSize - 1) / tileSize);
        int worthwhileThreads = (int)Math.Clamp(flopsPerWindow * options.BatchSize / FlopsPerThread, 1, Cores.Count);
        int threads = Math.Min(shares, options.Threads ?? worthwhileThreads);

        workspaces = new FusedTile<T>[threads];
        for (int i = 0; i < threads; i++)
            workspaces[i] = new(shape, parameters, transition, options.Weights, tileSize, samples);
        gradients = [.. Enumerable.Range(0, shares).Select(_ => new Packed<T>(shape.Shapes))];
        losses = new Losses[shares];
        workers = new(threads, RunShares);
    }

    public Packed<T> Gradient => gradients[0];

    public Losses Evaluate(Batch<T> batch)
    {
        current = batch;
        shape.WriteTransition(d, transition);
        workers.Run();

        var total = losses[0];
        for (int share = 1; share < gradients.Length; share++)
        {
            Blas.Combine(Gradient.Values, T.One, Gradient.Values, T.One, gradients[share].Values);
            total = total.Plus(losses[share]);
        }
        var atD = Gradient.Matrices[shape.Transition];
        shape.DivideByTimeScales(atD, atD);
        return total;
    }

    public void Dispose() => workers.Dispose();

    private void RunShares(int thread)
    {
        var batch = current!;
        for (int share = thread; share < gradients.Length; share += workspaces.Length)
        {
            gradients[share].Values.Clear();
            Losses sum = default;
            for (int first = share * tileSize; first < batch.Size; first += gradients.Length * tileSize)
            {
                int count = Math.Min(tileSize, batch.Size - first);
                sum = sum.Plus(workspaces[thread].Run(batch, first, count, gradients[share]));
            }
            losses[share] = sum;
        }
    }
}
