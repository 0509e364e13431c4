using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Init;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows;

public static partial class Workflow
{
    /// <summary>Reads a data file and proposes a config for it, as koopman init does.</summary>
    /// <param name="dataPath">A file or a pattern. An ending such as ":Y" names a variable or a sheet.</param>
    /// <param name="settings">`data` keys that are not to be guessed, as in "data.inputs=[u]".</param>
    /// <param name="configPath">
    /// Where to save the config, with paths that start from its folder. Without it nothing is written, and the paths
    /// are absolute.
    /// </param>
    /// <param name="force">Whether to replace a file at that path. A data file is never replaced.</param>
    /// <exception cref="KoopmanException">The data cannot be read as it is, or the path is taken.</exception>
    public static InitResult Init(
        string dataPath,
        IEnumerable<string>? settings = null,
        string? configPath = null,
        bool force = false
    )
    {
        var given = ModelSettings.Layout(settings ?? [], new()) with { Train = [dataPath] };
        var files = given.MapPaths((patterns, _) => FilePatterns.Expand(patterns, ""));
        DataLoader.Check(files);
        if (configPath is not null)
            ConfigTarget.Require(configPath, files.AllPaths(), force);

        var survey = new FileSurvey(
            files.Train!,
            files.ToOptions(),
            given is { Validation: null, Test: null, Split: null }
        );
        files = ConfigTarget.WithHeldOut(files, survey.HeldOut);
        given = ConfigTarget.WithHeldOut(given, survey.HeldOut);
        var proposal = new ProposedSettings(survey, files);
        var config = proposal.Config;
        config = config with { Data = ConfigTarget.WithPathsOf(config.Data, given, configPath) };

        string[] findings = [.. DataSummary.Of(survey.Data), .. survey.Findings, .. proposal.Findings];
        string text = CommentedConfig.Write(config, [.. findings, .. survey.Data.Warnings]);
        if (configPath is not null)
            AtomicFile.WriteText(configPath, text);
        return new(text, findings, survey.Data.Warnings);
    }
}
