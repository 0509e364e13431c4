using System.Numerics;
using KoopmanNet.Numerics;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Autograd over the TorchSharp modules, whose parameters and gradients are views of the packed buffers.</summary>
internal sealed class TorchEngine<T> : IEngine<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Below this much work for each, threads lose more to waking than they gain.
    private const double FlopsPerThread = 2e8;

    private readonly List<Tensor> owned = [];
    private readonly Losses weights;
    private readonly int threads;

    // The batch, a row for each feature, and libtorch's views of it.
    private readonly Mat<T> features,
        targets,
        inputs;
    private readonly Tensor featureView,
        targetView;
    private readonly Tensor? inputView;

    /// <summary><see cref="LibTorch.Load"/> must come first.</summary>
    public TorchEngine(Architecture shape, Packed<T> parameters, TrainingOptions options)
    {
        int samples = Math.Min(options.HorizonSamples, shape.Horizon),
            columns = options.BatchSize * (samples + 1);
        threads = options.Threads
            ?? (int)
                Math.Clamp(
                    shape.FlopsPerWindow(samples) * options.BatchSize / FlopsPerThread,
                    1,
                    Environment.ProcessorCount
                );
        (weights, Gradient) = (options.Weights, new(shape.Shapes));
        var batch = new Packed<T>([
            (shape.Encoder.Inputs, columns),
            (shape.Decoder.Outputs, columns),
            (shape.Inputs, options.BatchSize * shape.Horizon),
        ]).Matrices;
        (features, targets, inputs) = (batch[0], batch[1], batch[2]);

        using var scope = NewDisposeScope();
        (featureView, targetView) = (Own(View(features).t()), Own(View(targets).t()));
        inputView = shape.Inputs == 0 ? null : Own(View(inputs).view(shape.Inputs, shape.Horizon, -1).permute(1, 2, 0));
        Modules = new(shape, (matrix, row, rows) =>
        {
            var parameter = new Parameter(View(parameters.Matrices[matrix].RowRange(row, rows)))
            {
                grad = Own(View(Gradient.Matrices[matrix].RowRange(row, rows))),
            };
            Own(parameter);
            return parameter;
        });
    }

    public TorchAutoencoder Modules { get; }

    public Packed<T> Gradient { get; }

    public Losses Evaluate(Batch<T> batch)
    {
        using var scope = NewDisposeScope();
        if (get_num_threads() != threads)
            set_num_threads(threads);
        batch.Gather(0, batch.Size, new(features, targets, new(0, 0), inputs, EncodesFirstOnly: false));
        int rows = batch.Size * batch.Steps.Length;
        var (reconstruction, linearity, prediction) = Modules.Losses(
            featureView.narrow(0, 0, rows),
            targetView.narrow(0, 0, rows),
            inputView,
            batch.Steps
        );
        Gradient.Values.Clear();
        var all = stack([reconstruction, linearity, prediction]).to(ScalarType.Float64);
        all.dot(tensor(new[] { weights.Reconstruction, weights.Linearity, weights.Prediction })).backward();
        var values = all.data<double>();
        return new(values[0], values[1], values[2]);
    }

    public void Dispose()
    {
        Modules.Dispose();
        foreach (var tensor in owned)
            tensor.Dispose();
    }

    private static Tensor View(Mat<T> dense) =>
        from_array(dense.Data).narrow(0, dense.Offset, dense.Rows * dense.Cols).view(dense.Rows, dense.Cols);

    private Tensor Own(Tensor tensor)
    {
        owned.Add(tensor.DetachFromDisposeScope());
        return tensor;
    }
}
