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

    // Waking a thread takes tens of microseconds, so each must have work for a few hundred.
    private const double FlopsPerThread = 4e7;

    private readonly Architecture shape;
    private readonly Mat<T> d,
        transition;
    private readonly int tileSize;
    private readonly FusedTile<T>[] workspaces;
    private readonly Packed<T>[] gradients;
    private readonly Losses[] losses;
    private readonly Crew crew;
    private Batch<T>? current;

    public FusedEngine(Architecture shape, Packed<T> parameters, TrainingOptions options)
    {
        int samples = Math.Min(options.HorizonSamples, shape.Horizon);
        double flops = shape.FlopsPerWindow(samples);
        (this.shape, d) = (shape, parameters.Matrices[^1]);
        transition = new(d.Rows, d.Cols);
        tileSize = Math.Min(options.BatchSize, flops * 32 > FlopsPerThread ? 32 : 64);
        int shares = Math.Min(MostShares, (options.BatchSize + tileSize - 1) / tileSize);
        int threads = Math.Min(
            shares,
            options.Threads ?? (int)Math.Clamp(flops * options.BatchSize / FlopsPerThread, 1, Cores.Count)
        );
        workspaces =
        [
            .. Enumerable
                .Range(0, threads)
                .Select(_ => new FusedTile<T>(shape, parameters, options.Weights, tileSize, samples)),
        ];
        gradients = [.. Enumerable.Range(0, shares).Select(_ => new Packed<T>(shape.Shapes))];
        losses = new Losses[shares];
        crew = new(threads, RunShares);
    }

    public Packed<T> Gradient => gradients[0];

    public Losses Evaluate(Batch<T> batch)
    {
        current = batch;
        shape.Transition(d, transition);
        crew.Run();
        for (int i = 1; i < gradients.Length; i++)
        {
            Blas.Combine(Gradient.Values, T.One, Gradient.Values, T.One, gradients[i].Values);
            losses[0] = losses[0].Plus(losses[i]);
        }
        var atD = Gradient.Matrices[^1].Flat(0, d.Rows);
        Blas.Scale(atD, atD, T.One / T.CreateTruncating(shape.Horizon));
        return losses[0];
    }

    public void Dispose() => crew.Dispose();

    private void RunShares(int thread)
    {
        for (int share = thread; share < gradients.Length; share += workspaces.Length)
        {
            gradients[share].Values.Clear();
            Losses sum = default;
            for (int first = share * tileSize; first < current!.Size; first += gradients.Length * tileSize)
                sum = sum.Plus(
                    workspaces[thread]
                        .Run(current, first, Math.Min(tileSize, current.Size - first), transition, gradients[share])
                );
            losses[share] = sum;
        }
    }
}
