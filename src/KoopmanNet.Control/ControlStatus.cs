namespace KoopmanNet.Control;

/// <summary>What happened in one step of a controller. Whatever it is, the inputs are within their limits.</summary>
[Flags]
public enum ControlStatus
{
    /// <summary>Nothing unusual.</summary>
    Ok = 0,

    /// <summary>A measurement was missing, and the model's forecast stood in for it.</summary>
    Bridged = 1,

    /// <summary>Some state has never been measured, so the initial inputs are held.</summary>
    Waiting = 2,

    /// <summary>The plan's forecast reaches or passes a limit on a state.</summary>
    StateLimit = 4,

    /// <summary>The solver ran out of iterations. The plan may not be the best.</summary>
    Unfinished = 8,

    /// <summary>The forecast or the reference is not finite, so the inputs are those of the last plan.</summary>
    Failed = 16,
}
