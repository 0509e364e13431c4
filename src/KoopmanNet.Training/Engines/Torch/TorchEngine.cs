using System.Numerics;
using KoopmanNet.Numerics;
using TorchSharp;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Autograd over the public modules, whose parameters and gradients are views of the packed buffers.</summary>
internal sealed class TorchEngine<T> : IEngine<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Below this much work for each, threads lose more to waking than they gain.
    private const double FlopsPerThread = 2e8;

    private readonly KoopmanLoss loss;
    private readonly TorchBatch<T> windows;
    private readonly int threads;

    /// <summary><see cref="LibTorch.Load"/> must come first.</summary>
    public TorchEngine(Architecture shape, Packed<T> parameters, TrainingOptions options)
    {
        int samples = Math.Min(options.HorizonSamples, shape.Horizon);
        var weights = options.Weights;
        double flops = shape.FlopsPerWindow(samples, weights.IsPredictionOnly) * options.BatchSize;
        threads = options.Threads ?? (int)Math.Clamp(flops / FlopsPerThread, 1, Cores.Count);
        Workers = new(threads);

        Gradient = new(shape.Shapes);
        Modules = new PackedModules<T>(shape, parameters, Gradient).Build();
        loss = new(weights.Reconstruction, weights.Linearity, weights.Prediction);
        windows = new(shape, options.BatchSize, samples, encodesFirstOnly: weights.IsPredictionOnly);
    }

    /// <summary>They read features and write targets, both scaled, since the batch is scaled already.</summary>
    public KoopmanAutoencoder Modules { get; }

    public Packed<T> Gradient { get; }

    public WorkerPool Workers { get; }

    public Losses Evaluate(Batch<T> batch)
    {
        using var scope = NewDisposeScope();
        if (get_num_threads() != threads)
            set_num_threads(threads);

        var terms = loss.forward(Modules, windows.Gather(batch));
        Gradient.Values.Clear();
        terms.Total.backward();
        return new(terms.Reconstruction.ToDouble(), terms.Linearity.ToDouble(), terms.Prediction.ToDouble());
    }

    public void Dispose()
    {
        Modules.Dispose();
        loss.Dispose();
        windows.Dispose();
    }
}
