namespace KoopmanNet.Workflows.Runs;

/// <summary>Keeps other processes out of a folder. The system lets go when the process dies, even by a kill.</summary>
internal sealed class FolderLock : IDisposable
{
    private readonly string folder;
    private readonly bool isNew;
    private readonly FileStream lockFile;

    /// <summary>Makes the folder if it is missing, and locks it.</summary>
    public FolderLock(string folder)
    {
        this.folder = folder;
        isNew = !Directory.Exists(folder);
        string path = Path.Combine(folder, ".lock");
        try
        {
            Directory.CreateDirectory(folder);
            // Our lock file is empty. One with content is someone else's: it serves as well, but must stay.
            bool isForeign = new FileInfo(path) is { Exists: true, Length: > 0 };
            var options = isForeign ? FileOptions.None : FileOptions.DeleteOnClose;
            lockFile = new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 1, options);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new KoopmanException(
                $"Another run is writing to {folder}. Wait for it to end, or choose another folder with --out."
            );
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new KoopmanException(
                $"Cannot write to the folder '{folder}': {e.Message.TrimEnd('.')}. Choose another with --out."
            );
        }
    }

    /// <summary>Lets go of the folder, and removes it if it was made for nothing.</summary>
    public void Dispose()
    {
        lockFile.Dispose();
        try
        {
            if (isNew && !Directory.EnumerateFileSystemEntries(folder).Any())
                Directory.Delete(folder);
        }
        catch (IOException)
        {
            // Another run has taken the folder meanwhile.
        }
    }
}
