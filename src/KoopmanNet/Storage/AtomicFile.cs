using System.Text;

namespace KoopmanNet.Storage;

/// <summary>Writes a file so that a reader, even after a crash, finds the earlier file or the whole new one.</summary>
internal static class AtomicFile
{
    private const int BufferBytes = 1 << 16;
    private const int MostLinks = 40;

    /// <summary>
    /// Writes a temporary file beside the path, flushes it to disk and renames it. The writer may dispose the stream.
    /// </summary>
    /// <exception cref="KoopmanException">The disk is full, or the folder cannot be written to.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new KoopmanException($"Cannot write '{path}': it is not the name of a file. Give a file name.");
        string? temporary = null;
        try
        {
            if (IsDevice(path))
            {
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(device);
                return;
            }

            // Renaming onto a link would replace the link, and leave the file that it names as it was.
            string target = FollowLinks(path);
            string folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
            temporary = Path.Combine(folder, $".koopman-{Guid.NewGuid():N}.tmp");
            WriteToDisk(temporary, write);
            if (!OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            File.Move(temporary, target, overwrite: true);
            temporary = null;
        }
        catch (Exception e) when (IsWriteFailure(e))
        {
            string reason = e.Message.Replace(temporary ?? path, path, StringComparison.Ordinal).TrimEnd('.');
            throw new KoopmanException(
                $"Cannot write {path}: {reason}. Check that the disk has room and that you may write to the folder. "
                    + "Any earlier file is unchanged.",
                e
            );
        }
        finally
        {
            if (temporary is not null)
                Discard(temporary);
        }
    }

    /// <summary>Writes UTF-8 with no byte-order mark.</summary>
    public static void WriteText(string path, string text) =>
        Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Writes two texts that belong together. Neither file is replaced until both are on the disk.</summary>
    public static void WritePair((string Path, string Text) first, (string Path, string Text) second) =>
        Write(first.Path, stream =>
        {
            stream.Write(Encoding.UTF8.GetBytes(first.Text));
            stream.Flush();
            WriteText(second.Path, second.Text);
        });

    /// <summary>Such as /dev/stdout or /dev/null, which must be written to and never replaced.</summary>
    public static bool IsDevice(string path) =>
        Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" && File.Exists(path);

    /// <summary>The full path with no symbolic link left in it, whether to a folder or to the file.</summary>
    /// <exception cref="IOException">The links go in a circle.</exception>
    public static string FollowLinks(string path) => FollowLinks(Path.GetFullPath(path), linksFollowed: 0);

    /// <summary>The folder is resolved first, since a link's ".." starts from where the link really is.</summary>
    private static string FollowLinks(string fullPath, int linksFollowed)
    {
        if (Path.GetDirectoryName(fullPath) is not { } parent)
            return fullPath;
        string folder = FollowLinks(parent, linksFollowed);
        string entry = Path.GetFullPath(Path.Combine(folder, Path.GetFileName(fullPath)));
        if (new FileInfo(entry).LinkTarget is not { } target)
            return entry;
        if (linksFollowed == MostLinks)
            throw new IOException("Its symbolic links go in a circle.");
        return FollowLinks(Path.Combine(folder, target), linksFollowed + 1);
    }

    private static void WriteToDisk(string path, Action<Stream> write)
    {
        using (var stream = new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, BufferBytes))
            write(stream);
        using var written = new FileStream(path, FileMode.Open, FileAccess.Write);
        written.Flush(flushToDisk: true);
    }

    // The last is how .NET reports a file that a quota or the file system does not allow to grow.
    private static bool IsWriteFailure(Exception e) =>
        e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    private static void Discard(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The failure that led here is the one to report.
        }
    }
}
