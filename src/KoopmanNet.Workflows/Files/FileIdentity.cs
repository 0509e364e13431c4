using KoopmanNet.Storage;

namespace KoopmanNet.Workflows.Files;

/// <summary>Tells whether two paths lead to one file, through symbolic links, hard links or mounts.</summary>
/// <param name="Name">The path as it was given.</param>
/// <param name="Target">The file at the end of its symbolic links.</param>
internal sealed record FileIdentity(string Name, FileInfo Target)
{
    private const int BytesCompared = 1 << 16;

    /// <summary>Null where there is no content to lose: no file, an empty one, a pipe or a device.</summary>
    public static FileIdentity? Of(string path)
    {
        try
        {
            if (!File.Exists(path) || AtomicFile.IsDevice(path))
                return null;
            var target = new FileInfo(AtomicFile.FollowLinks(path));
            return target is { Exists: true, Length: > 0 } ? new(path, target) : null;
        }
        catch (IOException)
        {
            // The links go in a circle, which reading or writing will report.
            return null;
        }
    }

    /// <summary>
    /// .NET does not give a file's inode, so a hard link is known by its size, its time of change and its first bytes.
    /// A copy that kept all three counts as the same file, which errs on the safe side.
    /// </summary>
    public bool IsSameFile(FileIdentity other)
    {
        if (Target.FullName == other.Target.FullName)
            return true;
        return Target.Length == other.Target.Length
            && Target.LastWriteTimeUtc == other.Target.LastWriteTimeUtc
            && FileStart.Text(Name, BytesCompared) == FileStart.Text(other.Name, BytesCompared);
    }
}
