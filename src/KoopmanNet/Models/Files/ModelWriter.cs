using System.Numerics;
using System.Text.Json;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>Lays a model out as a model file. docs/model-file.md describes the format.</summary>
internal static class ModelWriter
{
    /// <summary>Refuses a model that cannot be saved, before anything is written.</summary>
    public static ArchiveWriter Archive(ModelParts model) => new(Version(model), file => Describe(file, model));

    /// <summary>The oldest version of the format whose readers forecast the model rightly.</summary>
    public static int Version(ModelParts model) => NeedsSecondVersion(model) ? ModelFormat.PlantVersion : 1;

    private static bool NeedsSecondVersion(ModelParts model) =>
        model.ReencodeEvery > 0
        || model.Layout.InputDelays > 0
        || model.Layout.Feedthrough
        || model.Dynamics.Gain is not null
        || Math.Max(model.Encoder.FormatVersion, model.Decoder.FormatVersion) >= ModelFormat.PlantVersion;

    private static void Describe(ArchiveWriter file, ModelParts model)
    {
        var json = file.Json;
        json.WriteString("observables", ModelFormat.Word(model.Observables));
        json.WriteNumber("latent", model.Latent);
        json.WriteNumber("dt", model.Dt);
        json.WriteNumber("delays", model.Layout.Delays);
        json.WriteNumber("first_time", model.FirstTime);
        WriteColumns(file, model.Columns);
        model.Encoder.Write(file, "encoder");
        model.Decoder.Write(file, "decoder");
        file.Add("K", model.Dynamics.K);
        file.Add("B", model.Dynamics.B);
        file.Add("first_state", model.FirstState);
        if (NeedsSecondVersion(model))
            WritePlantForm(file, model);
        if (model.ReencodeEvery > 0)
            json.WriteNumber("reencode_every", model.ReencodeEvery);
        if (!model.Angles.IsEmpty)
            WriteAngles(json, model.Angles);
        if (model.Ensemble is { } ensemble)
        {
            json.WriteNumber("bags", ensemble.Operators.Rows / model.Dynamics.Side);
            json.WriteNumber("interval_level", ensemble.Level);
            file.Add("bags", ensemble.Operators);
        }
        TrustFormat.Write(file, model);
        file.WriteTexts("warnings", model.Warnings);
        if (model.Residuals is { } residuals)
            WriteResiduals(json, residuals);
        json.WritePropertyName("config");
        json.WriteRawValue(model.Config?.Trim() ?? "null");
    }

    private static void WriteColumns(ArchiveWriter file, ColumnNames columns)
    {
        var json = file.Json;
        json.WriteStartObject("columns");
        file.WriteTexts("states", columns.States);
        file.WriteTexts("inputs", columns.Inputs);
        json.WriteString("time", columns.Time);
        json.WriteString("time_unit", columns.TimeUnit);
        if (columns.TimeOrigin is not null)
            json.WriteString("time_origin", columns.TimeOrigin);
        json.WriteString("trajectory", columns.Trajectory);
        json.WriteEndObject();
        GridFormat.Write(json, columns.Grid);
    }

    private static void WritePlantForm(ArchiveWriter file, ModelParts model)
    {
        file.Json.WriteNumber("input_delays", model.Layout.InputDelays);
        file.Json.WriteBoolean("feedthrough", model.Layout.Feedthrough);
        if (model.Layout.Feedthrough)
            file.Add("first_input", model.FirstInput);
        if (model.Dynamics.Gain is { } gain)
        {
            gain.Map.Write(file, "input_gain");
            file.Add("input_centre", gain.Centre);
        }
    }

    private static void WriteAngles(Utf8JsonWriter json, Angles angles)
    {
        json.WriteStartArray("angles");
        foreach (var angle in angles.Items)
        {
            json.WriteStartObject();
            json.WriteNumber("channel", angle.Channel);
            json.WriteNumber("turn", angle.Turn);
            json.WriteNumber("lowest", angle.Lowest);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    /// <summary>Each names its eigenvalue, since another machine may order those of equal modulus otherwise.</summary>
    private static void WriteResiduals(Utf8JsonWriter json, IEnumerable<(Complex, double)> residuals)
    {
        json.WriteStartArray("residuals");
        foreach (var (eigenvalue, residual) in residuals)
        {
            json.WriteStartObject();
            json.WriteNumber("re", eigenvalue.Real);
            json.WriteNumber("im", eigenvalue.Imaginary);
            if (double.IsFinite(residual))
                json.WriteNumber("residual", residual);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }
}
