namespace KoopmanNet.Models;

/// <summary>
/// Groups simulations that can step together, a column for each. A step then reads the weights once for them all, and
/// each column has the very numbers of a simulation on its own.
/// </summary>
internal static class SideBySide
{
    // Fewer are quicker one by one, with the vectors along their features.
    private const int Fewest = 3;

    // The float64 lanes of a 256-bit and of a 512-bit vector.
    private const int NarrowVector = 4;
    private const int WideVector = 8;

    /// <summary>Groups of one length, each of which fits in a vector. A small rest goes in groups of one.</summary>
    public static T[][] Groups<T>(ModelParts model, IEnumerable<T> simulations, Func<T, int> steps)
    {
        int most = Rollout.BatchSize(model) < WideVector ? 1 : WideVector;
        var groups = simulations.GroupBy(steps).SelectMany(alike => alike.Chunk(most));
        return [.. groups.SelectMany(group => group.Length < Fewest ? group.Chunk(1) : [group])];
    }

    /// <summary>Repeats a group's last member up to a whole vector, which is quicker than a part of one.</summary>
    public static T[] Padded<T>(T[] group)
    {
        if (group.Length == 1)
            return group;
        int columns = group.Length <= NarrowVector ? NarrowVector : WideVector;
        return [.. group, .. Enumerable.Repeat(group[^1], columns - group.Length)];
    }
}
