using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using System.Security.Cryptography;
using KoopmanNet.Storage;

namespace KoopmanNet.Training;

/// <summary>
/// Loads TorchSharp's native bridge to libtorch on Linux. Version 0.107.0 asks for a libstdc++ from GCC 13.2 or later,
/// but only for a marker symbol that it never uses. Where that alone stops it, this loads a private copy in which the
/// request is optional. TorchSharp then finds the loaded copy by its soname.
/// </summary>
[SupportedOSPlatform("linux")]
internal static class TorchSharpBridge
{
    public const string FileName = "libLibTorchSharp.so";

    private const string UnusedVersion = "GLIBCXX_3.4.32";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    public static void Load(string path)
    {
        try
        {
            NativeLibrary.Load(path);
        }
        catch (DllNotFoundException e) when (e.Message.Contains(UnusedVersion, StringComparison.Ordinal))
        {
            byte[] image = File.ReadAllBytes(path);
            string originalHash = Convert.ToHexStringLower(SHA256.HashData(image));
            bool patched = new ElfImage(image).TryMakeVersionOptional(UnusedVersion);
            if (!patched)
                throw;
            NativeLibrary.Load(SaveCopy(image, originalHash));
        }
    }

    /// <summary>
    /// Keeps the copy in the user's data folder, or else in a new temporary one, and returns its path.
    /// </summary>
    private static string SaveCopy(byte[] image, string originalHash)
    {
        string userData = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        try
        {
            if (Path.IsPathRooted(userData))
            {
                string folder = Path.Combine(userData, "KoopmanNet", originalHash);
                return SaveInto(Directory.CreateDirectory(folder, OwnerOnly), image);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or KoopmanException)
        {
            // Containers often have no home that can be written to.
        }
        return SaveInto(Directory.CreateTempSubdirectory("koopman-"), image);
    }

    private static string SaveInto(DirectoryInfo folder, byte[] image)
    {
        string path = Path.Combine(folder.FullName, FileName);
        bool isUpToDate = File.Exists(path) && File.ReadAllBytes(path).AsSpan().SequenceEqual(image);
        if (!isUpToDate)
            AtomicFile.Write(path, stream => stream.Write(image));
        return path;
    }
}
