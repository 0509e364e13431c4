using System.IO.Enumeration;

namespace KoopmanNet.Data;

/// <summary>Turns the paths of a config into files.</summary>
internal static class FilePatterns
{
    /// <summary>
    /// The files that paths name, with * and ? for any characters and ** for any folders. The matches of a pattern are in natural
    /// order, and no file comes twice. An ending such as ":Y" that names a variable or a sheet is kept.
    /// </summary>
    /// <exception cref="KoopmanException">A file is missing, or a pattern matches none.</exception>
    public static IReadOnlyList<string> Expand(IEnumerable<string> patterns, string baseFolder) =>
        [
            .. patterns
                .SelectMany(pattern => Expand(pattern, Path.GetFullPath(baseFolder.Length == 0 ? "." : baseFolder)))
                .Distinct(),
        ];

    /// <summary>Parts "data.mat:Y" into the file and what to read from it.</summary>
    public static (string File, string? Part) Split(string path)
    {
        int colon = path.LastIndexOf(':');
        return colon > 1 && !File.Exists(path) && Path.HasExtension(path[..colon])
            ? (path[..colon], path[(colon + 1)..])
            : (path, null);
    }

    public static KoopmanException Missing(string path)
    {
        if (Directory.Exists(path))
            return new($"{path} is a folder. Name a file, or a pattern such as {Path.Combine(path, "*.csv")}.");
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string? near = Entries(folder, Path.GetFileNameWithoutExtension(path) + ".*", folders: false, ignoreCase: true)
            .FirstOrDefault();
        return new(
            $"The file {path} does not exist. "
                + $"{(near is null ? "Check the path" : $"Did you mean {Path.GetFileName(near)}? Check the path")}; one in a config starts from the config's folder."
        );
    }

    public static bool Matches(string pattern, string name, bool ignoreCase = true) =>
        FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase);

    private static IEnumerable<string> Expand(string pattern, string baseFolder)
    {
        if (string.IsNullOrWhiteSpace(pattern) || pattern.Contains('\0'))
            throw new KoopmanException("A data path is empty or not a path. Name a file.");
        if (pattern.StartsWith("~/", StringComparison.Ordinal))
            pattern = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + pattern[1..];
        if (File.Exists(Path.Combine(baseFolder, pattern)))
            return [Path.GetFullPath(pattern, baseFolder)];
        var (file, part) = Split(pattern);
        file = file.Replace('\\', '/');
        string root = Path.GetPathRoot(file) ?? "";
        IEnumerable<string> found = [root.Length > 0 ? root : baseFolder];
        string[] steps = file[root.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries);
        foreach (var (i, step) in steps.Index())
        {
            found = found.SelectMany(folder =>
                step == "**" && i < steps.Length - 1 ? Tree(folder, 0)
                : step.AsSpan().ContainsAny('*', '?') ? Entries(folder, step, i < steps.Length - 1)
                : [Path.Combine(folder, step)]
            );
        }
        string[] files =
        [
            .. found
                .Where(File.Exists)
                .Take(ReadLimits.Entries + 1)
                .Select(Path.GetFullPath)
                .Order(NaturalOrder.Comparer),
        ];
        if (files.Length > ReadLimits.Entries)
            throw new KoopmanException(
                $"More than {ReadLimits.Entries} files match {pattern}, which is the limit. Narrow the pattern."
            );
        if (files.Length > 0)
            return part is null ? files : files.Select(path => $"{path}:{part}");
        throw file.AsSpan().ContainsAny('*', '?')
            ? new KoopmanException(
                $"No file matches {Path.Combine(baseFolder, file)}. Check the pattern; one in a config starts from the config's folder."
            )
            : Missing(Path.GetFullPath(file, baseFolder));
    }

    private static IEnumerable<string> Tree(string folder, int depth) =>
        Entries(folder, "*", folders: true)
            .Where(child => depth < ReadLimits.Nesting && new DirectoryInfo(child).LinkTarget is null)
            .SelectMany(child => Tree(child, depth + 1))
            .Prepend(folder);

    /// <summary>Leaves out hidden files, and the lock files that Excel keeps beside an open workbook.</summary>
    private static IEnumerable<string> Entries(string folder, string pattern, bool folders, bool ignoreCase = false) =>
        !Directory.Exists(folder)
            ? []
            : (
                folders
                    ? Directory.EnumerateDirectories(folder, "*", new EnumerationOptions())
                    : Directory.EnumerateFiles(folder, "*", new EnumerationOptions())
            ).Where(path =>
                Path.GetFileName(path) is var name
                && !name.StartsWith("~$", StringComparison.Ordinal)
                && Matches(pattern, name, ignoreCase || OperatingSystem.IsWindows())
            );
}
