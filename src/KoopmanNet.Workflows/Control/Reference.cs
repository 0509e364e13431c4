using KoopmanNet.Workflows.Use;

namespace KoopmanNet.Workflows.Control;

/// <summary>What the tracked states should be at each step, from step 0 on. The last row holds.</summary>
internal sealed class Reference(IReadOnlyList<string> names, double[] values)
{
    public IReadOnlyList<string> Names { get; } = names;

    public int Rows => values.Length / Names.Count;

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <exception cref="KoopmanException">The file lacks a tracked state or a value, or holds several runs.</exception>
    public static Reference Read(string path, KoopmanModel model, IReadOnlyList<string> tracked)
    {
        var runs = ModelData.ForEachStep(model, path, tracked);
        if (runs.Count > 1)
            throw new KoopmanException($"{path} holds {runs.Count} runs, but a loop follows one reference. Keep one.");
        return new(tracked, runs[0].X.Copy().Data) { Warnings = runs.Warnings };
    }

    /// <summary>The rows from that of a step on. There is always one.</summary>
    public ReadOnlySpan<double> From(long step) => values.AsSpan((int)Math.Min(step, Rows - 1) * Names.Count);
}
