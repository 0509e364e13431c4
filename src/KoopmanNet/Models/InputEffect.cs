namespace KoopmanNet;

/// <summary>
/// How the inputs move the observables: the form of M in y' = K · y + B · u + M(y, u) · (u − ū), where ū is the input
/// at which K holds.
/// </summary>
public enum InputEffect
{
    /// <summary>M is zero: an input has the same effect in every state.</summary>
    Linear,

    /// <summary>M is linear in y: the effect of an input depends on the state.</summary>
    Bilinear,

    /// <summary>M is a small network of y and u: the effect may also saturate or have a dead band.</summary>
    Neural,
}
