namespace KoopmanNet;

/// <summary>How K is found from the data.</summary>
public enum DmdSolver
{
    /// <summary>Least squares on pairs of rows. Noise biases its eigenvalues towards zero.</summary>
    LeastSquares,

    /// <summary>Total least squares, which allows for equal noise in both rows of a pair.</summary>
    TotalLeastSquares,

    /// <summary>
    /// The geometric mean of the forward fit and the inverse of the backward fit, whose biases cancel.
    /// </summary>
    ForwardBackward,

    /// <summary>
    /// Optimised DMD, which fits whole runs and so takes irregular times. It suits noisy measurements and up to about
    /// 30 observables.
    /// </summary>
    Optimized,
}
