using System.Text;

namespace KoopmanNet.Storage;

/// <summary>Writes a file so that a reader, even after a crash, finds either the earlier file or the whole new one.</summary>
internal static class AtomicFile
{
    /// <summary>Writes a temporary file beside the path, flushes it to disk and renames it. The writer may dispose the stream.</summary>
    /// <exception cref="KoopmanException">The disk is full, or the folder cannot be written to.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        string? temporary = null;
        try
        {
            if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
                throw new KoopmanException($"Cannot write '{path}': it is not the name of a file. Give a file name.");
            if (IsDevice(path))
            {
                using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(device);
                return;
            }
            // Renaming onto a link would replace the link, and leave the file that it names as it was.
            var file = new FileInfo(path);
            string target = file.LinkTarget is null
                ? file.FullName
                : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            string folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
            temporary = Path.Combine(folder, $".koopman-{Guid.NewGuid():N}.tmp");
            using (
                var stream = new FileStream(
                    temporary,
                    FileMode.CreateNew,
                    FileAccess.ReadWrite,
                    FileShare.None,
                    1 << 16
                )
            )
                write(stream);
            using (var stream = new FileStream(temporary, FileMode.Open, FileAccess.Write))
                stream.Flush(flushToDisk: true);
            if (!OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            File.Move(temporary, target, overwrite: true);
            temporary = null;
        }
        // The last is how .NET reports a file that a quota or the file system does not allow to grow.
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" })
        {
            string reason = temporary is null
                ? e.Message
                : e.Message.Replace(temporary, path, StringComparison.Ordinal);
            throw new KoopmanException(
                $"Cannot write {path}: {reason.TrimEnd('.')}. Check that the disk has room and that you may write to the folder. "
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

    /// <summary>Such as /dev/stdout or /dev/null, which must be written to and never replaced.</summary>
    private static bool IsDevice(string path) =>
        Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" && File.Exists(path);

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
