using KoopmanNet.Numerics;

namespace KoopmanNet.Models;

/// <summary>
/// A forecast that is taken some steps at a time, as its inputs come or as its rows can be used. The rows are those of
/// one whole forecast. It checks no arguments.
/// </summary>
internal sealed class RunningForecast(ModelParts model, double[] start, int reencodeEvery)
{
    private readonly double[] state = [.. start];
    private readonly double[] observables = new double[model.Dynamics.Side];
    private int sinceEncoding;

    /// <summary>Takes the next steps.</summary>
    /// <param name="inputs">
    /// A row for each step. Feedthrough takes one row more, which is also the first of the next call.
    /// </param>
    /// <param name="rows">Takes the rows. Its length sets the number of steps.</param>
    public void Advance(ReadOnlySpan<double> inputs, Span<double> rows)
    {
        var layout = model.Layout;
        int steps = rows.Length / layout.Channels;
        using var scratch = Scratch.Open();
        var rollout = new Rollout(model, state, inputs, 1, steps, reencodeEvery, scratch);
        rollout.Resume(observables, sinceEncoding);
        while (rollout.MoveNext())
            rollout.CopyRows(0, rows[(rollout.Done * layout.Channels)..]);
        sinceEncoding = rollout.Suspend(observables);
        layout.Advance(state, rows, inputs[..(steps * layout.Inputs)]);
    }
}
