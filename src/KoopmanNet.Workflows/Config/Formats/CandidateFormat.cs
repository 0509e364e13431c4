using System.Text.Json.Nodes;

namespace KoopmanNet.Workflows.Config;

/// <summary>An entry of `compare`. Its keys are checked at once, and kept as they were written.</summary>
internal sealed class CandidateFormat : ValueFormat
{
    public override object Read(ConfigNode node, string key, object? current)
    {
        if (node is not MapNode keys)
            throw Refuse(node, key, "a group of model keys, such as {observables: polynomial, degree: 5}");
        SectionFormat.Bind(keys, key, new CandidateConfig());
        return new CandidateKeys(keys);
    }

    public override JsonNode? Write(object value) => NodeFormat.ToJson(((CandidateKeys)value).Keys);

    public override JsonObject Schema() => Of(typeof(CandidateConfig)).Schema();
}
