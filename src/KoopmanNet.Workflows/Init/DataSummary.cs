using KoopmanNet.Data;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Init;

/// <summary>Says in a few sentences what a data set holds.</summary>
internal static class DataSummary
{
    public static IEnumerable<string> Of(Trajectories data)
    {
        var columns = data.Columns;
        string toldApart = columns.Trajectory is { } run ? $", told apart by {Wording.Quote(run)}" : "";
        string row = columns.Grid is null ? "row" : "snapshot";
        yield return $"Found {Wording.Count(Rows(data), row)} in {Wording.Count(data.Count, "run")}{toldApart}.";
        yield return columns.Grid is { } grid
            ? $"Found a field: {ModelText.Field(grid)}."
            : $"Found {Wording.Count(columns.States.Count, "state")}: {Wording.Names(columns.States)}.";
        if (columns.Inputs.Count > 0)
            yield return $"Found {Wording.Count(columns.Inputs.Count, "input")}: {Wording.Names(columns.Inputs)}.";
        yield return Index(data);
    }

    public static long Rows(Trajectories data) => data.Sum(run => (long)run.Length);

    public static bool IsEven(Trajectories data) => data.GivenDt is not null || data.HasCommonGap;

    private static string Index(Trajectories data)
    {
        if (data.Columns.Time is not { } time)
            return $"Found no time column, so rows are dt = {data.GivenDt ?? 1:G6} apart.";
        if (!IsEven(data))
            return $"The index is {Wording.Quote(time)}. It is unevenly spaced, which needs the optimized solver.";
        string step = $"{data.Dt:G6} {data.Columns.TimeUnit}".TrimEnd();
        return $"The index is {Wording.Quote(time)}, with a step of {step}.";
    }
}
