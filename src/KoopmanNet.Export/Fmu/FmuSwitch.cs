using KoopmanNet.Data;

namespace KoopmanNet.Export;

/// <summary>A Boolean parameter of an FMU, which starts as false.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Reference">Its value reference, as co_simulation.c has it.</param>
/// <param name="Description">What it does when it is true.</param>
internal sealed record FmuSwitch(string Name, int Reference, string Description)
{
    /// <summary>Those that mean something for a model.</summary>
    public static IEnumerable<FmuSwitch> Of(StateLayout layout, UniqueNames names)
    {
        if (layout.History > 0)
            yield return new(
                names.Take("start_at_rest"),
                0,
                "Takes all values before the start to be those at the start"
            );
        if (layout.Feedthrough)
        {
            yield return new(
                names.Take("wait_for_inputs"),
                1,
                "Gives each row of outputs only once its own inputs are known: exactly, but one communication step late"
            );
        }
    }
}
