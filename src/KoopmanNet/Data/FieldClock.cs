namespace KoopmanNet.Data;

/// <summary>What the times of a field count, in the words of NetCDF's CF conventions.</summary>
/// <param name="Units">Such as "hours since 2000-01-01".</param>
/// <param name="Calendar">Such as "noleap", or null for the standard one.</param>
internal sealed record FieldClock(string Units, string? Calendar);
