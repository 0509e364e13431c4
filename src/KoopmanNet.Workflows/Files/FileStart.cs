using System.Text;

namespace KoopmanNet.Workflows.Files;

/// <summary>Looks into a file of any size and content.</summary>
internal static class FileStart
{
    /// <summary>The first bytes of a file, each as one character.</summary>
    public static string Text(string path, int bytes = 1024)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return Text(file, bytes);
    }

    /// <summary>The next bytes of a stream, each as one character.</summary>
    public static string Text(Stream file, int bytes = 1024)
    {
        byte[] start = new byte[bytes];
        int length = file.ReadAtLeast(start, bytes, throwOnEndOfStream: false);
        return Encoding.Latin1.GetString(start, 0, length);
    }
}
