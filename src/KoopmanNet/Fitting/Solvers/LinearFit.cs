using KoopmanNet.Models;
using KoopmanNet.Numerics;

namespace KoopmanNet.Fitting;

/// <summary>y' = K · y + B · u, where y is the observables, or their coordinates on the columns of a basis.</summary>
/// <param name="K">The operator.</param>
/// <param name="B">The effects of the drivers, which <see cref="InputTerms"/> lists.</param>
/// <param name="Basis">The leading POD modes of the observables, or null at full rank.</param>
/// <param name="Outside">What the fit of the next observables on [y, u] has outside the basis.</param>
/// <param name="Method">How it was found.</param>
/// <param name="Warnings">What the fit noticed.</param>
internal sealed record LinearFit(
    Mat<double> K,
    Mat<double> B,
    Mat<double>? Basis,
    Mat<double> Outside,
    FitMethod Method,
    IReadOnlyList<string> Warnings
);
