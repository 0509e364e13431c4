using KoopmanNet.Fitting;
using KoopmanNet.Models;

namespace KoopmanNet;

/// <summary>All polynomials of the state up to a total degree. Degree 1 is affine DMD.</summary>
public sealed record PolynomialOptions : DictionaryOptions
{
    // By default a wide state is reduced to as many POD modes as give this many observables.
    private const int UsualSize = 500;

    /// <summary>The highest total degree.</summary>
    public int Degree { get; init; } = 3;

    /// <summary>The family of polynomials.</summary>
    public PolynomialBasis Basis { get; init; }

    internal override ObservableKind Kind => ObservableKind.Polynomial;

    internal override double Size(int coordinates) => PolynomialLayer.Count(coordinates, Degree);

    private protected override int DefaultModes() =>
        Math.Max(1, Enumerable.Range(1, UsualSize).Count(modes => Size(modes) <= UsualSize));

    private protected override string CheckSettings()
    {
        KoopmanException.Require(Degree >= 1, "model.degree", $"The degree is {Degree}, but must be 1 or more.");
        KoopmanException.RequireDefined(Basis, "model.basis");
        return "model.degree";
    }

    private protected override Pipeline Lift(PairSource source, Pipeline map, Moments moments, bool reduced)
    {
        var scaling = Basis == PolynomialBasis.Hermite ? moments.Standardise(shared: false) : moments.ToUnitBox();
        return map.Then(scaling, new PolynomialLayer(map.Outputs, Degree, Basis));
    }
}
