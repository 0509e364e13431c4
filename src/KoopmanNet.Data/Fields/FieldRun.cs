namespace KoopmanNet.Data;

/// <summary>
/// Fills a row with one snapshot: each variable in turn at every point, with NaN where one is missing.
/// </summary>
internal delegate void ReadSnapshot(long index, Span<double> row);

/// <summary>One run of a field, from an array or from a file for each snapshot, before its mask is known.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Grid">Its grid, with nothing masked.</param>
/// <param name="Count">The number of snapshots.</param>
/// <param name="Read">Reads them, fastest in order.</param>
internal sealed record FieldRun(string Name, FieldGrid Grid, long Count, ReadSnapshot Read)
{
    /// <summary>What tells it from the other runs of its file, if there are any.</summary>
    public string? RunName { get; init; }

    /// <summary>Null where the snapshots are dt apart from 0.</summary>
    public TimeColumn? Times { get; init; }

    /// <summary>Control inputs, which may end one sample early.</summary>
    public IReadOnlyList<(string Name, double[] Values)> Inputs { get; init; } = [];

    /// <summary>The same run, with NaN for numbers that are codes for "no reading".</summary>
    public FieldRun Without(IReadOnlyList<double>? missingCodes)
    {
        if (missingCodes is not { Count: > 0 })
            return this;
        // A code such as 1e20 is another number once it has been stored in single precision.
        double[] codes = [.. missingCodes, .. missingCodes.Select(code => (double)(float)code)];
        return this with { Read = ReadWithoutCodes };

        void ReadWithoutCodes(long index, Span<double> row)
        {
            Read(index, row);
            foreach (ref double value in row)
            {
                if (codes.Contains(value))
                    value = double.NaN;
            }
        }
    }
}
