namespace KoopmanNet;

/// <summary>How a model lifts a state.</summary>
public enum ObservableKind
{
    /// <summary>A trained network.</summary>
    Neural,

    /// <summary>The state as it is: classical DMD.</summary>
    Linear,

    /// <summary>Polynomials up to a degree.</summary>
    Polynomial,

    /// <summary>Gaussian radial basis functions.</summary>
    Rbf,

    /// <summary>Random Fourier features.</summary>
    Fourier,

    /// <summary>A user's own <see cref="IObservables"/>.</summary>
    Custom,

    /// <summary>The state of a linear state-space model, found from past outputs and inputs.</summary>
    Subspace,
}
