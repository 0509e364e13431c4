namespace KoopmanNet;

/// <summary>The settings of a subspace fit.</summary>
public sealed record SubspaceOptions
{
    /// <summary>The order: the number of states. It is lowered where the data has fewer.</summary>
    public int Latent { get; init; } = 8;

    /// <summary>How many earlier rows of outputs the state is estimated from.</summary>
    public int Delays { get; init; }

    /// <summary>How many earlier rows of inputs the state is estimated from.</summary>
    public int InputDelays { get; init; }

    /// <summary>Whether a row's own input reaches that row's outputs.</summary>
    public bool Feedthrough { get; init; }

    /// <summary>
    /// The names of the outputs that integrate: nothing depends on their level, as on a free axis's position.
    /// </summary>
    public IReadOnlyList<string>? Integrators { get; init; }

    /// <summary>Whether eigenvalues outside the unit circle are pulled in.</summary>
    public bool Stable { get; init; }
}
