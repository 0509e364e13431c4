using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Init;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows;

/// <summary>A commented config for a data file, and what was found in the file: the result of koopman init.</summary>
public sealed class ConfigProposal
{
    private ConfigProposal(string text, IReadOnlyList<string> findings, IReadOnlyList<string> warnings)
    {
        Text = text;
        Findings = findings;
        Warnings = warnings;
    }

    /// <summary>The config, as YAML.</summary>
    public string Text { get; }

    /// <summary>What the file holds, and the reasons for each guess.</summary>
    public IReadOnlyList<string> Findings { get; }

    /// <summary>What the reader filled in, left out or assumed.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Proposes a config that can be saved in any folder, since its paths are absolute.</summary>
    /// <param name="dataPath">A file or a pattern. An ending such as ":Y" names a variable or a sheet.</param>
    /// <param name="settings">`data` keys that are not to be guessed, as in "data.inputs=[u]".</param>
    /// <exception cref="KoopmanException">The data cannot be read, or a setting must say how to read it.</exception>
    public static ConfigProposal For(string dataPath, IEnumerable<string>? settings = null) =>
        Propose(dataPath, settings ?? [], configFolder: null);

    /// <summary>Proposes a config and saves it, with paths relative to its folder.</summary>
    /// <param name="dataPath">A file or a pattern. An ending such as ":Y" names a variable or a sheet.</param>
    /// <param name="configPath">Where to save the config.</param>
    /// <param name="settings">`data` keys that are not to be guessed, as in "data.inputs=[u]".</param>
    /// <param name="force">Whether to replace a file at that path. The data is never replaced.</param>
    /// <exception cref="KoopmanException">The data cannot be read, or the path is taken.</exception>
    public static ConfigProposal Save(
        string dataPath,
        string configPath,
        IEnumerable<string>? settings = null,
        bool force = false
    )
    {
        string target = Path.GetFullPath(configPath);
        bool isData = FilePatterns.Expand([dataPath], "").Any(path => FilePatterns.Split(path).File == target);
        if (File.Exists(target) && (isData || !force))
        {
            throw new KoopmanException(
                $"{configPath} exists. Choose another name, or replace an earlier config with --force."
            );
        }
        var proposal = Propose(dataPath, settings ?? [], Path.GetDirectoryName(target));
        AtomicFile.WriteText(configPath, proposal.Text);
        return proposal;
    }

    private static ConfigProposal Propose(string dataPath, IEnumerable<string> settings, string? configFolder)
    {
        var paths = FilePatterns.Expand([dataPath], "");
        var given = ModelSettings.Layout(settings, new());
        var survey = new FileSurvey(paths, given.ToOptions());

        // A pattern stays a pattern. The variable or sheet after its colon becomes a key of its own.
        string source = FilePatterns.Split(paths.Count > 1 ? Path.GetFullPath(dataPath) : paths[0]).File;
        var config = ProposedSettings.For(survey, given with { Train = [PathInConfig(source, configFolder)] });

        string[] findings = [.. DataSummary.Of(survey.Data), .. survey.Findings];
        string text = CommentedConfig.Write(config, [.. findings, .. survey.Data.Warnings]);
        return new(text, findings, survey.Data.Warnings);
    }

    private static string PathInConfig(string fullPath, string? configFolder)
    {
        string path = configFolder is null ? fullPath : Path.GetRelativePath(configFolder, fullPath);
        return path.Replace(Path.DirectorySeparatorChar, '/');
    }
}
