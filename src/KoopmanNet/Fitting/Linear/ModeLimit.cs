namespace KoopmanNet.Fitting;

/// <summary>
/// The most modes that a linear model of wide states may have. Its encoder holds each as a whole state.
/// </summary>
/// <param name="size">The numbers in a state.</param>
internal readonly struct ModeLimit(int size)
{
    // The modes, their dual basis, and the transpose that the decoder is cut from.
    private const int ArraysHeld = 3;

    public long MostModes => Math.Min(Limits.Values, NumbersInMemory) / size;

    private static long NumbersInMemory => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / sizeof(double) / ArraysHeld;

    /// <summary>
    /// Refuses to search for the leading modes with more vectors than fit. The search holds two sets.
    /// </summary>
    public void RequireBasis(int vectors) =>
        KoopmanException.Require(
            2.0 * vectors * size <= ArraysHeld * NumbersInMemory,
            "model.rank",
            $"Finding the leading modes takes two sets of {vectors:N0} vectors of {size:N0} numbers, which is over the "
                + "limit on this process's memory. Lower model.rank or model.pod_modes, or use fewer delays."
        );

    /// <summary>Refuses a model that would have at least this many modes.</summary>
    public void Require(int modes)
    {
        string limit =
            NumbersInMemory < Limits.Values
                ? $"the limit on this process's memory leaves room for {NumbersInMemory:N0}"
                : $"the limit for one array is {Limits.Values:N0}";
        KoopmanException.Require(
            modes <= MostModes,
            "model.rank",
            $"The model would have {modes:N0} modes of {size:N0} numbers each, and {limit} numbers. "
                + "Set the rank to a small number such as 50, or use fewer delays."
        );
    }
}
