using KoopmanNet.Control;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Control;

/// <summary>A controller's status as text.</summary>
internal static class StatusWords
{
    /// <summary>What to tell a user of each flag that means trouble.</summary>
    public static IReadOnlyList<(ControlStatus Flag, string Meaning)> Troubles { get; } =
    [
        (ControlStatus.Waiting, "some state had never been measured, so the initial inputs were held"),
        (ControlStatus.Bridged, "a measurement was missing, and the model's forecast stood in for it"),
        (ControlStatus.Unfinished, "the solver ran out of iterations, so the plan may not be the best"),
        (ControlStatus.Failed, "the model's forecast was not finite, so the inputs were those of the last plan"),
    ];

    /// <summary>Such as "ok" or "bridged+state-limit".</summary>
    public static string Of(ControlStatus status)
    {
        if (status == ControlStatus.Ok)
            return "ok";
        var flags = Enum.GetValues<ControlStatus>().Where(flag => (status & flag) != 0);
        return string.Join('+', flags.Select(flag => ValueFormat.Word(flag)));
    }
}
