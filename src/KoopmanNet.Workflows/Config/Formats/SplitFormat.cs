using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>The shares of the data that are held out.</summary>
internal readonly record struct SplitSetting(double Validation, double Test)
{
    public static SplitSetting Usual => new(0.1, 0.1);
}

/// <summary>none, or the shares for training, validation and test.</summary>
internal sealed class SplitFormat : ValueFormat
{
    private const string Wanted =
        "none, or three shares for training, validation and test that add up to 1, such as [0.8, 0.1, 0.1]";

    // Lets thirds be written as 0.33.
    private const double SumTolerance = 0.011;

    public override object Read(ConfigNode node, string key, object? current)
    {
        if (IsWord(node, "none"))
            return new SplitSetting(0, 0);

        double?[] shares = [.. (node as ListNode)?.Items.Select(ToNumber) ?? []];
        if (shares is not [double training and > 0, double validation and >= 0, double test and >= 0])
            throw Refuse(node, key, Wanted);

        bool addsUp = Math.Abs(training + validation + test - 1) < SumTolerance;
        if (!addsUp || validation + test >= 1)
            throw Refuse(node, key, Wanted);
        return new SplitSetting(validation, test);
    }

    public override JsonNode Write(object value)
    {
        var split = (SplitSetting)value;
        if (split.Validation + split.Test <= 0)
            return "none";
        double training = Math.Round(1 - split.Validation - split.Test, digits: 12);
        return new JsonArray(training, split.Validation, split.Test);
    }

    public override JsonObject Schema()
    {
        var shares = JsonSchema.ArrayOf(JsonSchema.OfType("number"));
        shares["minItems"] = 3;
        shares["maxItems"] = 3;
        return JsonSchema.AnyOf(JsonSchema.OfWords("none"), shares);
    }
}
