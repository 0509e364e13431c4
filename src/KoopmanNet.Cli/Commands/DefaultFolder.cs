namespace KoopmanNet.Cli.Commands;

/// <summary>Names the folder of a run that was given none, such as runs/pendulum-sweep-20250131-142500.</summary>
internal static class DefaultFolder
{
    private const string Parent = "runs";

    /// <summary>A new folder, or the config's latest one if there is one to resume.</summary>
    public static string For(string name, bool resume) => (resume ? Latest(name) : null) ?? Unused(name);

    private static string? Latest(string name)
    {
        if (!Directory.Exists(Parent))
            return null;
        return Directory
            .EnumerateDirectories(Parent, $"{name}-????????-??????*")
            .Where(path => char.IsAsciiDigit(Path.GetFileName(path)[name.Length + 1]))
            .Max(StringComparer.Ordinal);
    }

    private static string Unused(string name)
    {
        string stem = Path.Combine(Parent, $"{name}-{DateTime.Now:yyyyMMdd-HHmmss}");
        string path = stem;
        for (int copy = 2; Path.Exists(path); copy++)
            path = $"{stem}-{copy}";
        return path;
    }
}
