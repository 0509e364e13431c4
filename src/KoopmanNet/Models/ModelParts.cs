using KoopmanNet.Data;

namespace KoopmanNet.Models;

/// <summary>What bagging needs to know of a fit, to repeat it.</summary>
internal readonly record struct FitMethod(DmdSolver Solver, double Ridge, bool Stable);

/// <summary>All that a model is: y = Encoder(x), y' = K · y + B · u, x = Decoder(y). Nothing in it may change once it is made.</summary>
internal sealed record ModelParts
{
    public required ObservableKind Observables { get; init; }

    /// <summary>The size that users see: a network's learned coordinates, or else the side of K.</summary>
    public required int Latent { get; init; }

    public required ColumnNames Columns { get; init; }

    public required double Dt { get; init; }

    public required StateLayout Layout { get; init; }

    /// <summary>Takes a state, and with feedthrough its row's inputs, in the data's own units.</summary>
    public required Pipeline Encoder { get; init; }

    public required Dynamics Dynamics { get; init; }

    /// <summary>Gives the newest row from y, or from [y; u] with feedthrough.</summary>
    public required Pipeline Decoder { get; init; }

    /// <summary>The first delayed state of the training data.</summary>
    public required double[] FirstState { get; init; }

    /// <summary>With feedthrough, the inputs of the newest row of <see cref="FirstState"/>. Zeros if left empty.</summary>
    public double[] FirstInput { get; init; } = [];

    /// <summary>The index of the newest row of <see cref="FirstState"/>.</summary>
    public required double FirstTime { get; init; }

    /// <summary>It is not saved.</summary>
    public FitMethod Method { get; init; }

    /// <summary>What bagging added.</summary>
    public Ensemble? Ensemble { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The residual of each eigenpair on held-out data, if the tool had any. One that has no value is NaN.</summary>
    public IReadOnlyList<(System.Numerics.Complex Eigenvalue, double Residual)>? Residuals { get; init; }

    /// <summary>The config that made the model, as JSON, if the tool did.</summary>
    public string? Config { get; init; }
}
