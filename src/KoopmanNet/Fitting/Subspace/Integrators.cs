using KoopmanNet.Data;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>
/// The outputs that integrate, as a free axis's position does: shifting such an output's whole history by δ shifts its
/// future by δ, and changes nothing else. Each gets a state of its own, its level, with the eigenvalue 1. Nothing else
/// may read the level, so the other states see such an output only relative to its newest value.
/// </summary>
/// <param name="Channels">Which outputs they are.</param>
internal sealed record Integrators(int[] Channels)
{
    public static Integrators None { get; } = new([]);

    public int Count => Channels.Length;

    /// <summary>The outputs with these names, in a model with so many states.</summary>
    public static Integrators Named(IReadOnlyList<string>? names, ColumnNames columns, int states)
    {
        int[] channels = [.. (names ?? []).Distinct().Select(ChannelOf).Order()];
        KoopmanException.Require(
            channels.Length <= states,
            "model.latent",
            $"Each of the {channels.Length} integrators takes a state, but latent is {states}. Raise it."
        );
        return new(channels);

        int ChannelOf(string name)
        {
            int channel = columns.States.ToList().IndexOf(name);
            KoopmanException.Require(
                channel >= 0,
                "model.integrators",
                $"'{name}' is not one of the states. Choose among: {string.Join(", ", columns.States.Take(20))}."
            );
            return channel;
        }
    }

    /// <summary>
    /// Multiplied from the right, this takes the first so many numbers that an encoder reads to the levels.
    /// </summary>
    public Mat<double> Levels(StateLayout layout, int size) =>
        Mat.Build(size, Count, (i, j) => i == layout.NewestRowOffset + Channels[j] ? 1 : 0);

    /// <summary>
    /// Multiplied from the right, this takes the levels to what they add to so many rows of outputs, which are
    /// followed by other numbers up to a size.
    /// </summary>
    public Mat<double> Shifts(int channels, int rows, int size) =>
        Mat.Build(Count, size, (i, j) => j < rows * channels && j % channels == Channels[i] ? 1 : 0);

    /// <summary>
    /// Multiplied from the right, this takes the levels off the first so many numbers that an encoder reads.
    /// </summary>
    public Mat<double> Relative(StateLayout layout, int size) =>
        Mat.Identity(size).Minus(Levels(layout, size) * Shifts(layout.Channels, layout.OutputRows, size));
}
