using System.Text.Json;
using KoopmanNet.Data;

namespace KoopmanNet.Storage;

/// <summary>
/// The member "grid" of a model's manifest. It plays no part in a forecast, so a reader that does not know it still
/// forecasts rightly, and it needs no new version of the format.
/// </summary>
internal static class GridFormat
{
    private const int MostAxes = 32;

    /// <summary>Writes nothing for a model with no grid.</summary>
    public static void Write(Utf8JsonWriter json, FieldGrid? grid)
    {
        if (grid is null)
            return;
        json.WriteStartObject("grid");
        json.WriteStartArray("variables");
        foreach (string variable in grid.Variables)
            json.WriteStringValue(variable);
        json.WriteEndArray();
        json.WriteString("values", grid.IsComplex ? "complex" : "real");
        WriteAxes(json, "axes", grid.Axes);
        WriteAxes(json, "point_coordinates", grid.PointCoordinates);
        WriteNumbers(json, "unmasked", Ranges(grid.Cells));
        json.WriteString("time_units", grid.Clock?.Units);
        json.WriteString("calendar", grid.Clock?.Calendar);
        json.WriteEndObject();
    }

    /// <summary>Null for a model with no grid.</summary>
    /// <param name="grid">The member of the manifest.</param>
    /// <param name="states">The number of the model's states, which the grid must account for.</param>
    public static FieldGrid? Read(ModelField grid, int states)
    {
        if (grid.IsAbsent)
            return null;
        string[] variables = grid["variables"].Texts(Limits.Channels);
        GridAxis[] axes = [.. grid["axes"].Items(MostAxes).Select(ReadAxis)];
        double points = axes.Aggregate(1.0, (count, axis) => count * axis.Length);
        if (variables.Length == 0 || axes.Length == 0 || points * variables.Length > Limits.Channels)
            throw grid.Wrong($"a grid of 1 to {Limits.Channels} values");

        GridAxis[] pointCoordinates = [.. grid["point_coordinates"].Items(MostAxes).Select(ReadAxis)];
        if (pointCoordinates.Any(coordinate => coordinate.Coordinates?.Count != points))
            throw grid["point_coordinates"].Wrong("a position for each point");

        bool isComplex = grid["values"].Text() == "complex";
        int[] cells = ReadCells(grid["unmasked"], (int)points * variables.Length);
        if (cells.Length * (isComplex ? 2 : 1) != states)
            throw grid["unmasked"].Wrong($"the places of the model's {states} states");

        string? timeUnits = grid["time_units"].OptionalText();
        return new(axes, variables, isComplex, cells)
        {
            PointCoordinates = pointCoordinates,
            Clock = timeUnits is null ? null : new FieldClock(timeUnits, grid["calendar"].OptionalText()),
        };
    }

    private static void WriteAxes(Utf8JsonWriter json, string name, IEnumerable<GridAxis> axes)
    {
        json.WriteStartArray(name);
        foreach (var axis in axes)
        {
            json.WriteStartObject();
            json.WriteString("name", axis.Name);
            json.WriteNumber("length", axis.Length);
            json.WriteString("unit", axis.Unit);
            if (axis.Coordinates is { } coordinates)
                WriteNumbers(json, "coordinates", coordinates);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private static void WriteNumbers(Utf8JsonWriter json, string name, IEnumerable<double> numbers)
    {
        json.WriteStartArray(name);
        foreach (double number in numbers)
            json.WriteNumberValue(number);
        json.WriteEndArray();
    }

    /// <summary>Each stretch of consecutive cells, as its first cell and the one after its last.</summary>
    private static IEnumerable<double> Ranges(int[] cells)
    {
        for (int i = 0; i < cells.Length; i++)
        {
            if (i == 0 || cells[i - 1] != cells[i] - 1)
                yield return cells[i];
            if (i == cells.Length - 1 || cells[i + 1] != cells[i] + 1)
                yield return cells[i] + 1;
        }
    }

    private static GridAxis ReadAxis(ModelField axis)
    {
        int length = axis["length"].Integer(1, Limits.Channels);
        var listed = axis["coordinates"];
        double[]? coordinates = listed.IsAbsent ? null : [.. listed.Items(length).Select(item => item.Number())];
        if (coordinates is not null && coordinates.Length != length)
            throw listed.Wrong($"a list of {length} numbers");
        return new(axis["name"].Text(), length, coordinates, axis["unit"].OptionalText());
    }

    private static int[] ReadCells(ModelField ranges, int allCells)
    {
        int[] bounds = [.. ranges.Items(allCells + 1).Select(bound => bound.Integer(0, allCells))];
        bool rise = bounds.Zip(bounds.Skip(1)).All(pair => pair.First < pair.Second);
        if (!rise || bounds.Length % 2 != 0)
            throw ranges.Wrong("rising pairs of a start and an end");
        return [.. bounds.Chunk(2).SelectMany(range => Enumerable.Range(range[0], range[1] - range[0]))];
    }
}
