using System.Numerics;
using KoopmanNet.Numerics;

namespace KoopmanNet.Training;

/// <summary>
/// Hand-written forward and backward passes on the managed kernels, over the tiles and shares of a
/// <see cref="Tiling"/>. The shares are summed in order, so the result does not depend on the threads.
/// </summary>
internal sealed class FusedEngine<T> : IEngine<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Architecture shape;
    private readonly Mat<T> d;
    private readonly Mat<T> transition;
    private readonly int tileSize;

    // One for each worker.
    private readonly FusedTile<T>[] workspaces;

    // One for each share.
    private readonly Packed<T>[] gradients;
    private readonly Losses[] losses;

    private readonly WorkerTask runShare;
    private Batch<T>? current;

    public FusedEngine(Architecture shape, Packed<T> parameters, TrainingOptions options)
    {
        this.shape = shape;
        d = parameters.Matrices[shape.Transition];
        transition = new(d.Rows, d.Cols);

        var tiling = Tiling.Of(shape, options);
        int samples = Math.Min(options.HorizonSamples, shape.Horizon);
        tileSize = tiling.TileSize;
        workspaces = new FusedTile<T>[tiling.Threads];
        for (int i = 0; i < workspaces.Length; i++)
            workspaces[i] = new(shape, parameters, transition, options.Weights, tileSize, samples);
        gradients = [.. Enumerable.Range(0, tiling.Shares).Select(_ => new Packed<T>(shape.Shapes))];
        losses = new Losses[tiling.Shares];
        Workers = new(tiling.Threads);
        runShare = RunShare;
    }

    public Packed<T> Gradient => gradients[0];

    public WorkerPool Workers { get; }

    public Losses Evaluate(Batch<T> batch)
    {
        current = batch;
        shape.WriteTransition(d, transition);
        Workers.Run(gradients.Length, runShare);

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

    /// <summary>It holds nothing but managed memory.</summary>
    public void Dispose() { }

    private void RunShare(int share, int worker)
    {
        var batch = current!;
        gradients[share].Values.Clear();
        Losses sum = default;
        for (int first = share * tileSize; first < batch.Size; first += gradients.Length * tileSize)
        {
            int count = Math.Min(tileSize, batch.Size - first);
            sum = sum.Plus(workspaces[worker].Run(batch, first, count, gradients[share]));
        }
        losses[share] = sum;
    }
}
