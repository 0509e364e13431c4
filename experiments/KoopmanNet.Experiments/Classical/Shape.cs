using KoopmanNet.Data;

namespace KoopmanNet.Experiments;

/// <summary>One classical fit to time.</summary>
/// <param name="Name">How the command line names it.</param>
/// <param name="Data">Makes its data.</param>
internal sealed record Shape(string Name, Func<Trajectories> Data)
{
    public static IReadOnlyList<Shape> All { get; } =
    [
        new("wide", () => SyntheticFields.Wake(151, 89_351)) { Rank = 21 },
        new("random", () => SyntheticFields.Random(801, 4_000)),
        new("square", () => SyntheticFields.Random(1_200, 1_000)),
        new("jet", SyntheticFields.Jet),
        new("jet-full", SyntheticFields.Jet) { Rank = SyntheticFields.JetSnapshots - 1 },
        new("thin-20", () => SyntheticFields.Random(100_000, 20)),
        new("thin-20-long", () => SyntheticFields.Random(1_000_000, 20)),
        new("thin-200", () => SyntheticFields.Random(10_000, 200)),
        new("thin-200-long", () => SyntheticFields.Random(100_000, 200)),
        new("thin-2000", () => SyntheticFields.Random(6_000, 2_000)),
        new("polynomial", () => Systems.Simulate("wake-box")) { Degree = 5 },
    ];

    public Rank Rank { get; init; }

    /// <summary>The degree of an EDMD on polynomials, or null for exact DMD.</summary>
    public int? Degree { get; init; }

    /// <summary>As run_classical.py names them.</summary>
    public string[] Peers => Degree is null ? ["numpy", "pydmd"] : ["pykoop", "pykoop-joined"];

    public static Shape Named(string name) => All.Single(shape => shape.Name == name);

    public KoopmanModel Fit(Trajectories data) =>
        Degree is { } degree
            ? Edmd.Fit(data, new PolynomialOptions { Degree = degree })
            : Dmd.Fit(data, new() { Rank = Rank });
}
