using System.Text.Json;

namespace KoopmanNet.Data;

/// <summary>
/// An evenly spaced index of a pandas frame, which a Parquet file holds as metadata and not as a column.
/// </summary>
internal sealed record PandasRangeIndex(string Name, double Start, double Step)
{
    /// <summary>The index of a file, unless it has none or only pandas' own numbering of the rows.</summary>
    public static PandasRangeIndex? Find(IReadOnlyDictionary<string, string> metadata, long rows)
    {
        if (!metadata.TryGetValue("pandas", out string? json))
            return null;
        if (!JsonElement.Parse(json).TryGetProperty("index_columns", out var levels) || levels.GetArrayLength() != 1)
            return null;
        var level = levels[0];
        if (level.ValueKind != JsonValueKind.Object || level.GetProperty("kind").GetString() != "range")
            return null;

        double start = level.GetProperty("start").GetDouble();
        double stop = level.GetProperty("stop").GetDouble();
        double step = level.GetProperty("step").GetDouble();
        var name = level.GetProperty("name");
        bool isUnnamed = name.ValueKind == JsonValueKind.Null;
        // A tool that adds or removes rows may copy the metadata, which is then untrue.
        bool fitsRows = Math.Ceiling((stop - start) / step) == rows;
        if (!fitsRows || (isUnnamed && step == 1))
            return null;
        return new(isUnnamed ? "index" : name.ToString(), start, step);
    }

    public IEnumerable<double> Values(long firstRow, int count) =>
        Enumerable.Range(0, count).Select(row => Start + ((firstRow + row) * Step));
}
