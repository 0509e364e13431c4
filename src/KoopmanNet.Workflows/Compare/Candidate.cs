using System.Text.RegularExpressions;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows.Compare;

/// <summary>How a candidate ended.</summary>
internal enum Status
{
    Skipped,
    Ok,
    Interrupted,
    Diverged,
    Failed,
}

/// <summary>One model of a comparison, and what came of it.</summary>
/// <param name="Name">What the table calls it.</param>
/// <param name="Folder">Its run folder, from the comparison's.</param>
/// <param name="Config">Its settings.</param>
internal sealed partial record Candidate(string Name, string Folder, RunConfig Config)
{
    /// <summary>The folder that holds every candidate's.</summary>
    public const string Folders = "models";

    public Status Status { get; init; }

    public Fit? Fit { get; init; }

    /// <summary>The scores that it is ranked by: on the validation data, or the training data if there is none.</summary>
    public Scores? Ranking { get; init; }

    /// <summary>The time of one forecast of the horizon.</summary>
    public double? PredictSeconds { get; init; }

    /// <summary>Why it failed.</summary>
    public string? Error { get; private init; }

    /// <summary>Whether it failed because of its settings or the data.</summary>
    public bool IsRefused { get; private init; }

    /// <summary>A notice for each key of its entry that belongs to other observables.</summary>
    public IReadOnlyList<string> IdleKeys { get; private init; } = [];

    public IReadOnlyList<string> Warnings =>
        Fit is null ? [] : [.. Fit.Model.Warnings.Union(Ranking!.Warnings).Union(Fit.Test?.Warnings ?? [])];

    public ObservableKind Kind => Config.Model.Observables;

    /// <summary>Whether it has a model that can be recommended.</summary>
    public bool IsUsable => Status is Status.Ok or Status.Interrupted;

    public Candidate Failed(Exception e) =>
        this with
        {
            Status = Status.Failed,
            Error = Workflow.Explain(e),
            IsRefused = e is KoopmanException,
        };

    /// <summary>The candidates of a config that lists them, each with a name and a folder of its own.</summary>
    public static List<Candidate> Of(RunConfig config)
    {
        List<Candidate> all = [];
        HashSet<string> names = [],
            folders = [];
        var entries = config.Compare!.Select(entry => (entry.Keys, Model: entry.Over(config.Model))).ToArray();
        foreach (var (keys, model) in entries)
        {
            if (
                model.Name is not null
                && (string.IsNullOrWhiteSpace(model.Name) || model.Name.Any(char.IsControl) || !names.Add(model.Name))
            )
                throw keys.Error(
                    $"the name {Wording.Quote(model.Name)} is blank, holds a control character or is taken. "
                        + "Give each entry of compare a name of its own, or none."
                );
        }
        foreach (var (keys, model) in entries)
        {
            string name = model.Name ?? Unique(Describe(keys, model), names),
                folder = Unsafe().Replace(name.ToLowerInvariant(), "-").Trim('-');
            all.Add(
                new(
                    name,
                    $"{Folders}/{Unique(folder == "" ? "model" : folder[..Math.Min(folder.Length, 60)], folders)}",
                    new CandidateKeys(keys).ApplyTo(config)
                )
                {
                    IdleKeys =
                    [
                        .. Written(keys)
                            .Where(setting => !setting.AppliesTo(model.Observables))
                            .Select(setting =>
                                $"{name}: {setting.Key} has no effect with observables: {ValueFormat.Word(model.Observables)}."
                            ),
                    ],
                }
            );
        }
        return all;
    }

    private static IEnumerable<Setting> Written(MapNode keys) =>
        Setting.Of(typeof(ModelConfig)).Where(setting => keys.Find(setting.Key) is not null);

    private static string Unique(string stem, HashSet<string> taken) =>
        Enumerable.Range(1, int.MaxValue - 1).Select(i => i == 1 ? stem : $"{stem}_{i}").First(taken.Add);

    /// <summary>The kind, its size, and each other key of the entry, as in polynomial-3-delays2.</summary>
    private static string Describe(MapNode keys, ModelConfig model)
    {
        string size = model.Observables switch
        {
            ObservableKind.Linear => "",
            ObservableKind.Neural => $"{model.Latent}",
            ObservableKind.Polynomial => $"{model.Degree}",
            _ => $"{model.Features}",
        };
        var others =
            from setting in Written(keys)
            where
                setting.AppliesTo(model.Observables)
                && setting.Key is not ("observables" or "latent" or "degree" or "features")
            select setting.Property.GetValue(model) switch
            {
                null or false or 0 or RidgeSetting { Weight: 0 } => "",
                true or RidgeSetting { Weight: null } => setting.Key,
                Enum word => ValueFormat.Word(word),
                var value => setting.Key.Split('_')[0]
                    + ConfigWriter.Flow(setting.Format.Write(value)).Replace(" ", "", StringComparison.Ordinal),
            };
        return string.Join(
            '-',
            new[] { ValueFormat.Word(model.Observables), size }.Concat(others).Where(part => part != "")
        );
    }

    [GeneratedRegex("[^a-z0-9_]+")]
    private static partial Regex Unsafe();
}
