namespace KoopmanNet.Workflows;

/// <summary>How a candidate of a comparison ended.</summary>
public enum CandidateStatus
{
    /// <summary>It was fitted and scored.</summary>
    Ok,

    /// <summary>Its training was cancelled. The best step until then is ranked like any other model.</summary>
    Interrupted,

    /// <summary>Its forecasts or its training blew up.</summary>
    Diverged,

    /// <summary>It could not be fitted.</summary>
    Failed,

    /// <summary>The comparison was cancelled before its turn.</summary>
    Skipped,
}
