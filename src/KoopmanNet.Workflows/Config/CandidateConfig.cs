using System.ComponentModel;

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
    /// <summary>The model keys that the entry has.</summary>
    public IEnumerable<Setting> Written =>
        Setting.Of(typeof(ModelConfig)).Where(setting => Keys.Find(setting.Key) is not null);

    /// <summary>The entry's keys, with those of <paramref name="model"/> for the rest.</summary>
    public CandidateConfig Over(ModelConfig model) =>
        (CandidateConfig)ValueFormat.Of(typeof(CandidateConfig)).Read(Keys, "compare", model)!;

    /// <summary>The config that trains this candidate alone.</summary>
    public RunConfig ApplyTo(RunConfig config)
    {
        var noKeys = new MapNode([], Keys.Place);
        string[] written = [.. Written.Select(setting => $"model.{setting.Key}")];
        return config with
        {
            // Binding no keys makes a plain ModelConfig, without the name.
            Model = SectionFormat.Bind<ModelConfig>(noKeys, "model", Over(config.Model)),
            Auto = config.Auto.Except(written).Union(AutoKeys.In(noKeys.With("model", Keys))),
            LeftOut = config.LeftOut.Except(written),
            Compare = null,
            Sweep = null,
        };
    }
}
