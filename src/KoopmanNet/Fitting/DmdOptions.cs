using KoopmanNet.Data;

namespace KoopmanNet;

/// <summary>Which vectors a truncated linear fit is expressed in.</summary>
public enum DmdModes
{
    /// <summary>
    /// The eigenvectors of the full operator, X' · V · Σ⁻¹ · w. Where one is zero, the projected mode stands in.
    /// </summary>
    Exact,

    /// <summary>U · w, in the span of the leading POD modes.</summary>
    Projected,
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

    /// <summary>What makes up a state of data with these columns. Settings that do not suit them are refused.</summary>
    internal StateLayout LayoutFor(ColumnNames columns) => StateLayout.Of(columns, Delays).Validated();

    /// <summary>Refuses what a fit to pairs of rows cannot do.</summary>
    internal void Check()
    {
        KoopmanException.RequireDefined(Solver, "model.solver");
        KoopmanException.RequireDefined(Modes, "model.modes");
        KoopmanException.Require(
            Solver != DmdSolver.Optimized,
            "model.solver",
            "The optimized solver follows whole runs, so it needs all the data in the memory of one process. "
                + "Use total-least-squares."
        );
    }
}
