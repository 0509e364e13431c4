namespace KoopmanNet;

/// <summary>Which vectors a truncated linear fit is expressed in.</summary>
public enum DmdModes
{
    /// <summary>The eigenvectors of the full operator, X' · V · Σ⁻¹ · w. Where one is zero, the projected mode stands in.</summary>
    Exact,

    /// <summary>U · w, in the span of the leading POD modes.</summary>
    Projected,
}

/// <summary>How K is found from the data.</summary>
public enum DmdSolver
{
    /// <summary>Least squares on pairs of rows. Noise biases its eigenvalues towards zero.</summary>
    LeastSquares,

    /// <summary>Total least squares, which allows for equal noise in both rows of a pair.</summary>
    TotalLeastSquares,

    /// <summary>The geometric mean of the forward fit and the inverse of the backward fit, whose biases cancel.</summary>
    ForwardBackward,

    /// <summary>Optimised DMD, which fits whole runs and so takes irregular times. It suits noisy measurements and up to about 30 observables.</summary>
    Optimized,
}

/// <summary>The settings of a classical fit.</summary>
public sealed record DmdOptions
{
    /// <summary>How many singular values to keep.</summary>
    public Rank Rank { get; init; }

    /// <summary>The modes of a truncated linear fit. A dictionary's modes come from its decoder.</summary>
    public DmdModes Modes { get; init; }

    /// <summary>How K is found.</summary>
    public DmdSolver Solver { get; init; }

    /// <summary>How many earlier rows join the state.</summary>
    public int Delays { get; init; }

    /// <summary>Whether eigenvalues outside the unit circle are pulled in.</summary>
    public bool Stable { get; init; }

    /// <summary>A penalty on the size of K and B.</summary>
    public Ridge Ridge { get; init; }

    /// <summary>Refuses what a fit to pairs of rows cannot do.</summary>
    internal void Check()
    {
        KoopmanException.RequireDefined(Solver, "model.solver");
        KoopmanException.RequireDefined(Modes, "model.modes");
        KoopmanException.Require(
            Solver != DmdSolver.Optimized,
            "model.solver",
            "The optimized solver follows whole runs, so it needs all the data in the memory of one process. Use total-least-squares."
        );
    }
}
