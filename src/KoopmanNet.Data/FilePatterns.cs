using System.IO.Enumeration;

namespace KoopmanNet.Data;

/// <summary>Turns the paths of a config into files.</summary>
internal static class FilePatterns
{
    /// <summary>
    /// The files that paths name, with * and ? for any characters and ** for any folders. The matches of a pattern are
    /// in natural order, and no file comes twice. An ending such as ":Y" that names a variable or a sheet is kept.
    /// </summary>
    /// <exception cref="KoopmanException">A file is missing, or a pattern matches none.</exception>
    public static IReadOnlyList<string> Expand(IEnumerable<string> patterns, string baseFolder)
    {
        string folder = Path.GetFullPath(baseFolder.Length == 0 ? "." : baseFolder);
        return [.. patterns.SelectMany(pattern => Expand(pattern, folder)).Distinct()];
    }

    /// <summary>Parts "data.mat:Y" into the file and what to read from it.</summary>
    public static (string File, string? Part) Split(string path)
    {
        // A colon in second place follows the letter of a drive.
        int colon = path.LastIndexOf(':');
        bool hasPart = colon > 1 && !File.Exists(path) && Path.HasExtension(path[..colon]);
        return hasPart ? (path[..colon], path[(colon + 1)..]) : (path, null);
    }

    /// <summary>The refusal of a path that names no file.</summary>
    public static KoopmanException Missing(string path)
    {
        if (Directory.Exists(path))
            return new($"{path} is a folder. Name a file, or a pattern such as {Path.Combine(path, "*.csv")}.");
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string anyEnding = Path.GetFileNameWithoutExtension(path) + ".*";
        string? near = Entries(folder, anyEnding, folders: false, ignoreCase: true).FirstOrDefault();
        string hint = near is null ? "" : $"Did you mean {Path.GetFileName(near)}? ";
        return new(
            $"The file {path} does not exist. {hint}Check the path; one in a config starts from the config's folder."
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
        var found = Walk(file, baseFolder).Where(File.Exists).Take(ReadLimits.Entries + 1);
        string[] files = [.. found.Select(Path.GetFullPath).Order(NaturalOrder.Comparer)];
        if (files.Length > ReadLimits.Entries)
        {
            throw new KoopmanException(
                $"More than {ReadLimits.Entries} files match {pattern}, which is the limit. Narrow the pattern."
            );
        }
        if (files.Length > 0)
            return part is null ? files : files.Select(path => $"{path}:{part}");
        if (!HasWildcard(file))
            throw Missing(Path.GetFullPath(file, baseFolder));
        throw new KoopmanException(
            $"No file matches {Path.Combine(baseFolder, file)}. "
                + "Check the pattern; one in a config starts from the config's folder."
        );
    }

    private static bool HasWildcard(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>Follows a pattern one name at a time, from each folder that it has matched so far.</summary>
    private static IEnumerable<string> Walk(string pattern, string baseFolder)
    {
        string root = Path.GetPathRoot(pattern) ?? "";
        string[] steps = pattern[root.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<string> found = [root.Length > 0 ? root : baseFolder];
        foreach (var (i, step) in steps.Index())
            found = found.SelectMany(folder => Step(folder, step, isLast: i == steps.Length - 1));
        return found;
    }

    private static IEnumerable<string> Step(string folder, string step, bool isLast)
    {
        if (step == "**" && !isLast)
            return Tree(folder, depth: 0);
        return HasWildcard(step) ? Entries(folder, step, folders: !isLast) : [Path.Combine(folder, step)];
    }

    /// <summary>A folder and all under it. Links are not followed, since they may form a loop.</summary>
    private static IEnumerable<string> Tree(string folder, int depth) =>
        Entries(folder, "*", folders: true)
            .Where(child => depth < ReadLimits.Nesting && new DirectoryInfo(child).LinkTarget is null)
            .SelectMany(child => Tree(child, depth + 1))
            .Prepend(folder);

    /// <summary>Leaves out hidden files, and the lock files that Excel keeps beside an open workbook.</summary>
    private static IEnumerable<string> Entries(string folder, string pattern, bool folders, bool ignoreCase = false)
    {
        if (!Directory.Exists(folder))
            return [];
        var visible = new EnumerationOptions();
        var entries = folders
            ? Directory.EnumerateDirectories(folder, "*", visible)
            : Directory.EnumerateFiles(folder, "*", visible);
        return entries.Where(path =>
        {
            string name = Path.GetFileName(path);
            bool isLock = name.StartsWith("~$", StringComparison.Ordinal);
            return !isLock && Matches(pattern, name, ignoreCase || OperatingSystem.IsWindows());
        });
    }
}
