using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Init;

/// <summary>The place of a proposed config: whether it is free, and how data files are named from there.</summary>
internal static class ConfigTarget
{
    private static readonly OutputKind Proposal = OutputKind.StartingWith("a config", "# Found ");

    /// <summary>Even an earlier proposal is kept unless forced, since its owner is meant to edit it.</summary>
    public static void Require(string configPath, IEnumerable<string> dataFiles, bool force)
    {
        new OutputGuard(dataFiles, force).Require(configPath, Proposal);
        if (!force && Proposal.Matches(configPath))
        {
            throw new KoopmanException(
                $"{configPath} holds an earlier config. Choose another name, "
                    + "or if you need none of its edits, replace it with --force."
            );
        }
    }

    /// <summary>Names some variables of the training files as the held-out data.</summary>
    public static DataConfig WithHeldOut(DataConfig config, HeldOutVariables? variables)
    {
        if (variables is null)
            return config;
        return config with { Validation = PathsOf(variables.Validation), Test = PathsOf(variables.Test) };

        string[]? PathsOf(string? variable) =>
            variable is null ? null : [.. config.Train!.Select(path => $"{FilePatterns.Split(path).File}:{variable}")];
    }

    /// <summary>The settings, with the paths that the user gave as they read from the config's folder.</summary>
    public static DataConfig WithPathsOf(DataConfig settings, DataConfig given, string? configPath)
    {
        string? folder = configPath is null ? null : Path.GetDirectoryName(Path.GetFullPath(configPath));
        // The variable or sheet after the training file's colon has become a key of its own.
        var source = given with { Train = [FilePatterns.Split(given.Train![0]).File] };
        var moved = source.MapPaths((patterns, _) => [.. patterns.Select(pattern => Move(pattern, folder))]);
        return settings with { Train = moved.Train, Validation = moved.Validation, Test = moved.Test };
    }

    /// <summary>A pattern stays a pattern. With no folder, the config may be saved anywhere.</summary>
    private static string Move(string pattern, string? folder)
    {
        if (pattern.StartsWith("~/", StringComparison.Ordinal))
            return pattern;
        var (file, part) = FilePatterns.Split(pattern);
        string path = folder is null ? Path.GetFullPath(file) : Path.GetRelativePath(folder, Path.GetFullPath(file));
        path = path.Replace(Path.DirectorySeparatorChar, '/');
        return part is null ? path : $"{path}:{part}";
    }
}
