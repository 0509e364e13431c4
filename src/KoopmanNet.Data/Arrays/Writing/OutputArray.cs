using System.Numerics;

namespace KoopmanNet.Data;

/// <summary>An axis of arrays that are written. Arrays share an axis by its name.</summary>
internal sealed record OutputAxis(string Name, int Length);

/// <summary>An array to be written. Its numbers are made piece by piece, so it may be larger than memory.</summary>
/// <param name="Name">A name that no other array of the file has.</param>
/// <param name="Axes">Its axes, of which the last varies fastest.</param>
/// <param name="Pieces">Its numbers in order. A writer may go through them more than once.</param>
internal sealed record OutputArray(string Name, IReadOnlyList<OutputAxis> Axes, IEnumerable<double[]> Pieces)
{
    /// <summary>Whether each value takes two numbers of a piece: its real part, then its imaginary part.</summary>
    public bool IsComplex { get; init; }

    /// <summary>
    /// Texts such as its units, for a format that has room for them. Those that are null are left out.
    /// </summary>
    public IReadOnlyList<(string Name, string? Text)> Attributes { get; init; } = [];

    /// <summary>The number of values.</summary>
    public double Count => StoredArray.CountOf(Axes.Select(axis => (long)axis.Length));

    public static OutputArray Vector(string name, OutputAxis axis, IEnumerable<double> values) =>
        new(
            name,
            [axis],
            [
                [.. values],
            ]
        );

    public static OutputArray Vector(string name, OutputAxis axis, IEnumerable<Complex> values) =>
        Vector(name, axis, values.SelectMany(value => new[] { value.Real, value.Imaginary })) with
        {
            IsComplex = true,
        };
}
