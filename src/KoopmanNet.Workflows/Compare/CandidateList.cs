using System.Text.RegularExpressions;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Compare;

/// <summary>Turns the entries of `compare` into candidates, each with a name and a folder of its own.</summary>
internal static partial class CandidateList
{
    private const int MaxFolderNameLength = 60;

    // The key of these that a kind of observables has says how large the model is.
    private static readonly string[] SizeKeys = ["latent", "degree", "features"];

    public static List<Candidate> Of(RunConfig config)
    {
        var takenNames = GivenNames(config);
        HashSet<string> takenFolders = [];
        List<Candidate> candidates = [];
        foreach (var entry in config.Compare!)
        {
            var settings = entry.ApplyTo(config);
            string name = entry.Over(config.Model).Name ?? Reserve(DefaultName(entry, settings), takenNames);
            string folder = Reserve(FolderName(name), takenFolders);
            var unused = entry.Written.Where(setting => !setting.AppliesTo(settings.Model.Observables));
            candidates.Add(
                new Candidate(name, $"{Candidate.ParentFolder}/{folder}", settings)
                {
                    UnusedKeys = [.. unused.Select(setting => $"{name}: {settings.Model.HasNoEffect(setting)}")],
                }
            );
        }
        return candidates;
    }

    /// <summary>The names that the user gave, which no made-up name may take.</summary>
    private static HashSet<string> GivenNames(RunConfig config)
    {
        HashSet<string> names = [];
        foreach (var entry in config.Compare!)
        {
            if (entry.Over(config.Model).Name is not { } name)
                continue;
            if (string.IsNullOrWhiteSpace(name) || name.Any(char.IsControl) || names.Contains(name))
            {
                throw entry.Keys.Error(
                    $"the name {Wording.Quote(name)} is blank, holds a control character or is taken. "
                        + "Give each entry of compare a name of its own, or none."
                );
            }
            names.Add(name);
        }
        return names;
    }

    /// <summary>Takes the first of stem, stem_2, stem_3 and so on that is free.</summary>
    private static string Reserve(string stem, HashSet<string> taken)
    {
        string name = stem;
        for (int number = 2; taken.Contains(name); number++)
            name = $"{stem}_{number}";
        taken.Add(name);
        return name;
    }

    /// <summary>A name that any file system takes, and that cannot lead out of the folder.</summary>
    private static string FolderName(string name)
    {
        string safe = UnsafeInFileNames().Replace(name.ToLowerInvariant(), "-").Trim('-');
        return safe == "" ? "model" : safe[..Math.Min(safe.Length, MaxFolderNameLength)];
    }

    /// <summary>The kind, its size, and each other key of the entry, as in polynomial-3-delays2.</summary>
    private static string DefaultName(CandidateKeys entry, RunConfig config)
    {
        var model = config.Model;
        var size = Setting
            .Of(typeof(ModelConfig))
            .Where(setting => SizeKeys.Contains(setting.Key) && setting.AppliesTo(model.Observables))
            .Where(setting => !config.IsAuto($"model.{setting.Key}"))
            .Select(setting => $"{setting.Property.GetValue(model)}");
        var others = entry
            .Written.Where(setting => setting.AppliesTo(model.Observables))
            .Where(setting => setting.Key != "observables" && !SizeKeys.Contains(setting.Key))
            .Select(setting => NamePart(setting, setting.Property.GetValue(model)));
        return string.Join('-', [ValueFormat.Word(model.Observables), .. size, .. others.OfType<string>()]);
    }

    /// <summary>Null for a value that turns its feature off.</summary>
    private static string? NamePart(Setting setting, object? value)
    {
        switch (value)
        {
            case null or false or 0 or InputEffect.Linear or RidgeSetting { Weight: 0 }:
                return null;
            case true or RidgeSetting { Weight: null }:
                return setting.Key;
            case Enum word:
                return ValueFormat.Word(word);
            default:
                string firstWord = setting.Key.Split('_')[0];
                string text = ConfigWriter.Flow(setting.Format.Write(value));
                return firstWord + text.Replace(" ", "", StringComparison.Ordinal);
        }
    }

    [GeneratedRegex("[^a-z0-9_]+")]
    private static partial Regex UnsafeInFileNames();
}
