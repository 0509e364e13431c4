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

    /// <summary>
    /// How many earlier rows of inputs join the state. They are observables as they are: a dictionary lifts only the
    /// outputs.
    /// </summary>
    public int InputDelays { get; init; }

    /// <summary>
    /// Whether the inputs' effect depends on the state. A bilinear effect needs the least-squares solver, and a neural
    /// one is for networks alone.
    /// </summary>
    public InputEffect InputEffect { get; init; }

    /// <summary>Whether a row's own input reaches that row's outputs.</summary>
    public bool Feedthrough { get; init; }

    /// <summary>Whether eigenvalues outside the unit circle are pulled in.</summary>
    public bool Stable { get; init; }

    /// <summary>A penalty on the size of K and B.</summary>
    public Ridge Ridge { get; init; }

    /// <summary>What makes up a state of data with these columns. Settings that do not suit them are refused.</summary>
    internal StateLayout LayoutFor(ColumnNames columns)
    {
        var layout = StateLayout.Of(columns, Delays, InputDelays, Feedthrough).Validated();
        CheckInputEffect(layout.Inputs);
        return layout;
    }

    /// <summary>Refuses what a fit to pairs of rows cannot do.</summary>
    internal void Check(StateLayout layout)
    {
        CheckInputEffect(layout.Inputs);
        KoopmanException.RequireDefined(Solver, "model.solver");
        KoopmanException.RequireDefined(Modes, "model.modes");
        KoopmanException.Require(
            Solver != DmdSolver.Optimized,
            "model.solver",
            "The optimized solver follows whole runs, so it needs all the data in the memory of one process. "
                + "Use total-least-squares."
        );
    }

    private void CheckInputEffect(int inputs)
    {
        const string Setting = "model.input_effect";
        KoopmanException.RequireDefined(InputEffect, Setting);
        KoopmanException.Require(
            InputEffect != InputEffect.Neural,
            Setting,
            "A neural input effect is trained by gradient descent, which a classical fit does not use. "
                + "Set model.input_effect to bilinear, or use neural observables."
        );
        if (InputEffect == InputEffect.Linear)
            return;
        KoopmanException.Require(
            inputs > 0,
            Setting,
            "The input effect is bilinear, but the data has no inputs. "
                + "Name the inputs, or set model.input_effect to linear."
        );
        KoopmanException.Require(
            Solver == DmdSolver.LeastSquares,
            "model.solver",
            "A bilinear input effect is fitted by least squares: "
                + "the other solvers take K to be the same at every step. "
                + "Set model.solver to least-squares, or model.input_effect to linear."
        );
    }
}
