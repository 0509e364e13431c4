using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Layers one after another, named by their position as in nn.Sequential.</summary>
internal sealed class PipelineModule : LayerModule
{
    private readonly int inputs;
    private readonly LayerModule[] layers;

    public PipelineModule(int inputs, params LayerModule[] layers)
        : base(nameof(PipelineModule))
    {
        this.inputs = inputs;
        this.layers = layers;
        for (int i = 0; i < layers.Length; i++)
            register_module($"{i}", layers[i]);
    }

    /// <summary>The scaling that the pipeline ends with, if it does.</summary>
    public ScalingModule? FinalScaling => layers.LastOrDefault() as ScalingModule;

    /// <summary>
    /// Copies a model's layers. Networks are trained. So are the dense layers of a pipeline that is affine as a whole;
    /// beside a network or a dictionary they are a fixed change of coordinates.
    /// </summary>
    public static PipelineModule Copy(Pipeline pipeline) =>
        new(pipeline.Inputs, [.. pipeline.Layers.Select(layer => Copy(layer, trainDense: pipeline.IsAffine))]);

    public override Tensor forward(Tensor input)
    {
        // The caller may dispose of the result, so that must not be the input itself.
        var values = layers.Length == 0 ? input.alias() : input;
        foreach (var layer in layers)
            values = layer.call(values);
        return values;
    }

    public override Pipeline ToLayer() => new(inputs, [.. layers.Select(layer => layer.ToLayer())]);

    private static LayerModule Copy(Layer layer, bool trainDense) =>
        layer switch
        {
            Scaling scaling => new ScalingModule(scaling),
            Saturation limits => new SaturationModule(limits),
            Dense dense when trainDense => DenseModule.Trained(dense),
            Dense dense => DenseModule.Fixed(dense),
            Network network => new NetworkModule(network),
            PolynomialLayer polynomials => new PolynomialModule(polynomials),
            RbfLayer bumps => new RbfModule(bumps),
            FourierLayer waves => new FourierModule(waves),
            Bypass bypass => new BypassModule(Copy(bypass.Inner, trainDense), bypass.Passed),
            _ => throw new InvalidOperationException($"There is no module for a {layer.GetType().Name}."),
        };
}
