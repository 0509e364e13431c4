namespace KoopmanNet;

/// <summary>
/// The one-variable polynomials whose products are the observables. All span the same functions, and differ only in
/// conditioning.
/// </summary>
public enum PolynomialBasis
{
    /// <summary>Orthonormal on the data's range.</summary>
    Legendre,

    /// <summary>Orthonormal under a normal distribution with the data's mean and deviation.</summary>
    Hermite,

    /// <summary>Plain powers on the data's range.</summary>
    Monomial,
}
