using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// Forecasts at real numbers of steps under re-encoding. The whole stretches between encodings are stepped through, and
/// a power of K takes the rest. The past is reached by a power alone.
/// </summary>
internal static class Stretches
{
    /// <summary>Refuses a forecast that would step for hours.</summary>
    public static void RequireReach(double steps, int reencodeEvery)
    {
        if (reencodeEvery == 0 || steps <= Limits.Values)
            return;
        throw new KoopmanException(
            $"The index is {steps:G6} steps from the start. A forecast that re-encodes goes step by step, "
                + $"and the limit is {Limits.Values:N0} of them. Ask for a nearer index, or re-encode every 0 steps."
        );
    }

    /// <summary>
    /// Writes a row for each number of steps, which may come in any order. It allocates nothing once warm.
    /// </summary>
    public static void Forecast(
        KoopmanModel model,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> steps,
        int reencodeEvery,
        Span<double> result
    )
    {
        if (reencodeEvery == 0)
        {
            Forecaster.Jump(model, start, steps, result);
            return;
        }

        using var scratch = Scratch.Open();
        var rising = scratch.Take(1, steps.Length).Row(0);
        var places = scratch.Take(1, steps.Length).Row(0);
        steps.CopyTo(rising);
        for (int i = 0; i < places.Length; i++)
            places[i] = i;
        rising.Sort(places);

        int channels = model.Parts.Layout.Channels;
        var state = scratch.Take(1, start.Length).Row(0);
        start.CopyTo(state);
        int done = 0;
        for (int i = 0; i < rising.Length; i++)
        {
            // The step that ends a stretch belongs to it: its row is decoded before it is encoded again.
            int lastEncoding = (int)Math.Max(0, Math.Ceiling(rising[i] / reencodeEvery) - 1) * reencodeEvery;
            if (lastEncoding > done)
                Advance(model.Parts, state, lastEncoding - done, reencodeEvery);
            done = lastEncoding;
            Forecaster.Jump(model, state, [rising[i] - done], result.Slice((int)places[i] * channels, channels));
        }
    }

    /// <summary>Moves a state on by some whole stretches.</summary>
    private static void Advance(ModelParts model, Span<double> state, int steps, int reencodeEvery)
    {
        var layout = model.Layout;
        using var scratch = Scratch.Open();
        var rows = scratch.Take(1, Rollout.LongestBlock(model, 1, steps) * layout.Channels).Row(0);
        var rollout = new Rollout(model, state, default, 1, steps, reencodeEvery, scratch);
        while (rollout.MoveNext())
        {
            rollout.CopyRows(0, rows);
            layout.Advance(state, rows[..(rollout.Count * layout.Channels)], default);
        }
    }
}
