using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>
/// Solves y' = K y + c + B u without a loop over the steps, because each call into libtorch costs microseconds:
/// <code>yₖ = Kᵏ y₀ + Σⱼ Kᵏ⁻¹⁻ʲ (c + B uⱼ), for j from 0 to k − 1</code>
/// Samples are rows here, so the code multiplies by the transposes from the right.
/// </summary>
/// <param name="K">[latent, latent].</param>
/// <param name="Offset">c, [latent].</param>
/// <param name="B">[latent, inputs], or null without inputs.</param>
internal sealed record LinearRecurrence(Tensor K, Tensor Offset, Tensor? B)
{
    /// <summary>The table of powers pays for this many steps. With inputs its cost grows with each of them.</summary>
    private const int MostStepsByPowers = 16;

    /// <summary>y at some rising steps from 1 on, [steps, batch, latent].</summary>
    /// <param name="start">y₀, [batch, latent].</param>
    /// <param name="inputs">[batch, last step, inputs].</param>
    /// <param name="steps">The steps that are wanted.</param>
    public Tensor Advance(Tensor start, Tensor? inputs, int[] steps) =>
        steps.Length <= MostStepsByPowers ? ByPowers(start, inputs, steps) : ByScan(start, inputs, steps);

    /// <summary>c + B u, [..., latent].</summary>
    public Tensor Drive(Tensor inputs) => nn.functional.linear(inputs, B!, Offset);

    /// <summary>Evaluates the sum for each wanted step, from a table of the powers of K.</summary>
    private Tensor ByPowers(Tensor start, Tensor? inputs, int[] steps)
    {
        int last = steps[^1];
        long latent = K.size(0);
        var powers = AffinePowers(last).narrow(2, 0, latent);
        var startAndOne = nn.functional.pad(start, [0, 1], value: 1);
        var unforced = startAndOne.matmul(powers.index_select(0, Indexes(steps)));
        if (B is null)
            return unforced;

        // Entry n is the response Kⁿ B to an input n steps before. One more, of zeros, is for inputs that come later.
        var responses = B.t().matmul(powers.narrow(0, 0, last).narrow(1, 0, latent));
        responses = nn.functional.pad(responses, [0, 0, 0, 0, 0, 1]);
        int[] lags = [.. steps.SelectMany(k => Enumerable.Range(0, last).Select(j => j < k ? k - 1 - j : last))];
        var weights = responses.index_select(0, Indexes(lags)).view(steps.Length, -1, latent);
        return unforced + inputs!.flatten(1).matmul(weights);
    }

    /// <summary>
    /// The powers 0 to at least <paramref name="last"/> of the matrix that takes the row [y, 1] to [K y + c, 1].
    /// Each round doubles the table.
    /// </summary>
    private Tensor AffinePowers(int last)
    {
        long side = K.size(0) + 1;
        var identity = eye(side, dtype: K.dtype, device: K.device);
        var power = cat([cat([K.t(), Offset.unsqueeze(0)]), identity.narrow(1, side - 1, 1)], 1);
        var table = cat([identity, power]);
        for (long count = 2; count <= last; count *= 2)
        {
            power = power.mm(power);
            table = cat([table, table.mm(power)]);
        }
        return table.view(-1, side, side);
    }

    /// <summary>
    /// Computes every step by a parallel prefix sum (Hillis and Steele, 1986). Entry k starts as the drive that leads
    /// to step k, and entry 0 as y₀. Each round adds Kᵈ times the entry d before, and then doubles d.
    /// </summary>
    private Tensor ByScan(Tensor start, Tensor? inputs, int[] steps)
    {
        int last = steps[^1];
        var drives = B is null ? Offset.expand(last, start.size(0), -1) : Drive(inputs!.transpose(0, 1));
        var sums = cat([start.unsqueeze(0), drives]);
        var power = K.t();
        for (long distance = 1; distance <= last; distance *= 2)
        {
            if (distance > 1)
                power = power.mm(power);
            var carried = sums.narrow(0, 0, last + 1 - distance).matmul(power);
            sums += nn.functional.pad(carried, [0, 0, 0, 0, distance, 0]);
        }
        return sums.index_select(0, Indexes(steps));
    }

    private Tensor Indexes(int[] values) => tensor(values, device: K.device);
}
