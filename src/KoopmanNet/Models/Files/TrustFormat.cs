using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// The parts of a model file that say how far to trust a forecast: its bands and its training range. They change no
/// forecast, so a reader that does not know them may pass them over.
/// </summary>
internal static class TrustFormat
{
    private const int MostRanges = 1_000;

    public static void Write(ArchiveWriter file, ModelParts model)
    {
        if (model.Bands is { } bands)
        {
            file.Json.WriteStartObject("bands");
            file.Json.WriteNumber("level", bands.Level);
            file.Json.WriteNumber("reencode_every", bands.ReencodeEvery);
            if (bands.Coverage is { } coverage)
                file.Json.WriteNumber("coverage", coverage);
            WriteIntegers(file, "last_steps", bands.LastSteps);
            WriteIntegers(file, "group_ends", bands.GroupEnds);
            file.Json.WriteEndObject();
            file.Add("band_half_widths", bands.HalfWidths);
        }
        if (model.Range is not { } range)
            return;
        file.Add("training_bounds", range.Bounds);
        if (range.Cover is { } cover)
        {
            file.Json.WriteNumber("training_radius", cover.Radius);
            file.Add("training_centres", cover.Centres);
        }
    }

    public static Bands? ReadBands(ModelArchive archive, int channels)
    {
        var fields = archive.Manifest["bands"];
        if (fields.IsAbsent)
            return null;
        int[] lastSteps = ReadRising(fields["last_steps"], MostRanges, int.MaxValue);
        int[] groupEnds = ReadRising(fields["group_ends"], channels, channels);
        if (groupEnds[^1] != channels)
            throw fields["group_ends"].Wrong($"a list that ends with {channels}");
        double level = fields["level"].Number();
        if (level is < 0.5 or >= 1)
            throw fields["level"].Wrong("from 0.5 to below 1");
        var widths = archive.Matrix("band_half_widths", lastSteps.Length, groupEnds.Length);
        return new(level, fields["reencode_every"].Integer(0, int.MaxValue), lastSteps, groupEnds, widths)
        {
            Coverage = fields["coverage"].IsAbsent ? null : fields["coverage"].Number(),
        };
    }

    public static TrainingRange? ReadRange(ModelArchive archive, int channels, int inputs)
    {
        if (!archive.Has("training_bounds"))
            return null;
        var bounds = archive.Matrix("training_bounds", 2, channels + inputs);
        var radius = archive.Manifest["training_radius"];
        return new(
            bounds,
            radius.IsAbsent ? null : new(archive.Matrix("training_centres", null, channels), radius.Number())
        );
    }

    private static void WriteIntegers(ArchiveWriter file, string name, int[] values)
    {
        file.Json.WriteStartArray(name);
        foreach (int value in values)
            file.Json.WriteNumberValue(value);
        file.Json.WriteEndArray();
    }

    private static int[] ReadRising(ModelField list, int mostItems, int highest)
    {
        int[] values = [.. list.Items(mostItems).Select(item => item.Integer(1, highest))];
        bool rises = values.Length > 0 && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);
        return rises ? values : throw list.Wrong("a rising list of one number or more");
    }
}
