using TorchSharp.Modules;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>The linear dynamics. The powers of K come by doubling, because each call into libtorch costs microseconds.</summary>
internal sealed class KoopmanLayer : nn.Module
{
    private readonly Architecture shape;
    private readonly Parameter d;

    public KoopmanLayer(Architecture shape, ParameterView view)
        : base(nameof(KoopmanLayer))
    {
        this.shape = shape;
        d = view(shape.Transition, 0, shape.Shapes[shape.Transition].Rows);
        RegisterComponents();
    }

    /// <summary>Takes y [windows, latent] and inputs [steps, windows, inputs] to [steps × windows, latent], for rising steps.</summary>
    public Tensor Advance(Tensor y, Tensor? inputs, int[] steps)
    {
        int latent = shape.Latent,
            side = latent + 1,
            last = steps[^1];
        long windows = y.shape[0];
        var scaled = d / shape.Horizon;
        var identity = eye(side, dtype: d.dtype);
        var power = identity + nn.functional.pad(scaled.narrow(0, 0, side), [0, 1]); // Kᵀ, with the constant coordinate
        var powers = cat([identity, power]); // K⁰ to Kⁿ⁻¹, one above another
        while (powers.shape[0] <= (long)last * side)
        {
            power = power.mm(power);
            powers = cat([powers, powers.mm(power)]);
        }
        powers = powers.view(-1, side, side).narrow(2, 0, latent);
        var ahead = nn.functional.pad(y, [0, 1], value: 1).matmul(powers.index_select(0, tensor(steps)));
        if (inputs is null)
            return ahead.reshape(-1, latent);

        // The input of step j reaches step k through K^(k − 1 − j)·B, or not at all: the row of zeros after the others.
        var responses = nn.functional.pad(
            scaled.narrow(0, side, shape.Inputs).matmul(powers.narrow(0, 0, last).narrow(1, 0, latent)),
            [0, 0, 0, 0, 0, 1]
        );
        int[] lags = [.. steps.SelectMany(k => Enumerable.Range(0, last).Select(j => j < k ? k - 1 - j : last))];
        var history = inputs.narrow(0, 0, last).transpose(0, 1).reshape(windows, -1);
        return (ahead + history.matmul(responses.index_select(0, tensor(lags)).view(steps.Length, -1, latent))).reshape(
            -1,
            latent
        );
    }
}
