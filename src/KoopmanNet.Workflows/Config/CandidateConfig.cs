using System.ComponentModel;
using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>The `model` section under one entry of `compare`.</summary>
internal sealed record CandidateConfig : ModelConfig
{
    [Description("What the table and the report call it. The default is made from its keys.")]
    public string? Name { get; init; }
}

/// <summary>An entry of `compare` as it was written: only the keys in which it differs from `model`.</summary>
internal sealed record CandidateKeys(MapNode Keys)
{
    public CandidateConfig Over(ModelConfig model) =>
        (CandidateConfig)ValueFormat.Of(typeof(CandidateConfig)).Read(Keys, "compare", model)!;
}

internal sealed class CandidateFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current)
    {
        if (node is not MapNode keys)
            throw Refuse(node, key, "a group of model keys, such as {observables: polynomial, degree: 5}");
        SectionFormat.Bind(keys, key, new CandidateConfig());
        return new CandidateKeys(keys);
    }

    public override JsonNode? Write(object value) => Of(typeof(MapNode)).Write(((CandidateKeys)value).Keys);

    public override JsonObject Schema() => Of(typeof(CandidateConfig)).Schema();
}
