using KoopmanNet.Data;
using KoopmanNet.Workflows.Files;

namespace KoopmanNet.Workflows;

/// <summary>
/// Decides whether a piece of work may write to a path. A file that the work reads is never replaced. Any other file
/// is replaced only if it is an earlier output of the same kind, or if the user forces it.
/// </summary>
public sealed class OutputGuard
{
    private readonly FileIdentity[] sources;
    private readonly bool force;

    /// <summary>Makes the guard of one piece of work.</summary>
    /// <param name="reads">Every file that the work reads: data, configs and models. Nulls are passed over.</param>
    /// <param name="force">Whether a file that KoopmanNet did not write may be replaced.</param>
    public OutputGuard(IEnumerable<string?> reads, bool force = false)
    {
        var files = reads.OfType<string>().Select(path => FilePatterns.Split(path).File);
        sources = [.. files.Select(FileIdentity.Of).OfType<FileIdentity>()];
        this.force = force;
    }

    /// <summary>Checks a path. Check every output before the first is written, and before any long work.</summary>
    /// <param name="path">The file to be written.</param>
    /// <param name="kind">What is to be written there.</param>
    /// <exception cref="KoopmanException">Writing there would lose a file, or the path is a folder.</exception>
    public void Require(string path, OutputKind kind)
    {
        if (Directory.Exists(path))
            throw new KoopmanException($"Cannot write '{path}': it is a folder. Choose another name.");
        if (FileAmongFolders(path) is { } file)
            throw new KoopmanException($"Cannot write {path}: {file} is a file, not a folder. Choose another name.");
        if (FileIdentity.Of(path) is null)
            return;

        // Neither message suggests forcing, which would destroy the file.
        if (FindSource(path) is { } source)
        {
            string alias = Path.GetFullPath(source) == Path.GetFullPath(path) ? "" : $" (as {source})";
            throw new KoopmanException(
                $"This command reads {path}{alias}, and would replace it with {kind}. "
                    + "Write somewhere else, or rename the file."
            );
        }
        if (!force && !kind.Matches(path))
        {
            throw new KoopmanException(
                $"{path} exists and is not {kind} that KoopmanNet wrote, so it is left as it is. "
                    + "Write somewhere else, or rename the file."
            );
        }
    }

    /// <summary>Whether the work reads this file, by whatever name.</summary>
    internal bool Reads(string path) => FindSource(path) is not null;

    /// <summary>Deletes an earlier output. Even under force, any other file stays, as does one that is read.</summary>
    internal void DeleteEarlier(string path, OutputKind kind)
    {
        if (kind.Matches(path) && !Reads(path))
            File.Delete(path);
    }

    private static string? FileAmongFolders(string path)
    {
        string? folder = Path.GetDirectoryName(path);
        while (!string.IsNullOrEmpty(folder) && !Path.Exists(folder))
            folder = Path.GetDirectoryName(folder);
        return File.Exists(folder) ? folder : null;
    }

    private string? FindSource(string path) =>
        FileIdentity.Of(path) is { } file ? sources.FirstOrDefault(file.IsSameFile)?.Name : null;
}
