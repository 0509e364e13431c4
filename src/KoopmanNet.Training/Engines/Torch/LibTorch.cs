using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using System.Security.Cryptography;
using KoopmanNet.Storage;

namespace KoopmanNet.Training;

/// <summary>
/// Loads TorchSharp's native library. Version 0.107.0 asks for a libstdc++ from GCC 13.2 or later, but only for a marker
/// symbol that it never uses. Where that alone stops it, this loads a private copy in which the request is optional.
/// </summary>
internal static class LibTorch
{
    private const string Bridge = "libLibTorchSharp.so";

    private static readonly Lazy<string?> Failure = new(TryLoad);

    public static void StartLoading() => Task.Run(() => Failure.Value);

    public static void Load() =>
        KoopmanException.Require(
            Failure.Value is null,
            "training.engine",
            $"The torch engine cannot start: {Failure.Value} Set training.engine to fused, which needs no native library."
        );

    private static string? TryLoad()
    {
        try
        {
            if (OperatingSystem.IsLinux() && Find("libtorch.so") is { } torch && Find(Bridge) is { } bridge)
                LoadOnLinux(torch, bridge);
            TorchSharp.torch.InitializeDeviceType(TorchSharp.DeviceType.CPU);
            return null;
        }
        catch (Exception e)
            when (e
                    is DllNotFoundException
                        or BadImageFormatException
                        or TypeInitializationException
                        or NotSupportedException
                        or IOException
                        or UnauthorizedAccessException
                        or KoopmanException
            )
        {
            return e.GetBaseException().Message.Trim();
        }
    }

    private static string? Find(string name) =>
        (
            (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "").Split(
                Path.PathSeparator,
                StringSplitOptions.RemoveEmptyEntries
            )
        )
            .Append(AppContext.BaseDirectory)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);

    [SupportedOSPlatform("linux")]
    private static void LoadOnLinux(string torch, string bridge)
    {
        NativeLibrary.Load(torch);
        try
        {
            NativeLibrary.Load(bridge);
        }
        catch (DllNotFoundException e) when (e.Message.Contains("GLIBCXX_3.4.32", StringComparison.Ordinal))
        {
            byte[] image = File.ReadAllBytes(bridge);
            string hash = Convert.ToHexStringLower(SHA256.HashData(image));
            if (!MakeOptional(image, "GLIBCXX_3.4.32\0"u8))
                throw;
            // TorchSharp then finds the copy by its soname.
            NativeLibrary.Load(PrivateCopy(image, hash));
        }
    }

    [SupportedOSPlatform("linux")]
    private static string PrivateCopy(byte[] image, string hash)
    {
        string home = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        try
        {
            if (Path.IsPathRooted(home))
                return CopyInto(
                    Directory.CreateDirectory(
                        Path.Combine(home, "KoopmanNet", hash),
                        UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                    )
                );
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or KoopmanException)
        {
            // Containers often have no home that can be written to.
        }
        return CopyInto(Directory.CreateTempSubdirectory("koopman-"));

        string CopyInto(DirectoryInfo folder)
        {
            string path = Path.Combine(folder.FullName, Bridge);
            if (!File.Exists(path) || !File.ReadAllBytes(path).AsSpan().SequenceEqual(image))
                AtomicFile.Write(path, stream => stream.Write(image));
            return path;
        }
    }

    /// <summary>Sets VER_FLG_WEAK on one entry in the .gnu.version_r section of a 64-bit little-endian ELF file.</summary>
    private static bool MakeOptional(byte[] elf, ReadOnlySpan<byte> version)
    {
        const int VersionsNeeded = 0x6ffffffe,
            Weak = 2;
        for (int i = 0; i < Short(0x3c); i++)
        {
            if (Int(Section(i) + 4) != VersionsNeeded)
                continue;
            int names = Int(Section(Int(Section(i) + 0x28)) + 0x18);
            for (
                int files = Int(Section(i) + 0x2c), file = Int(Section(i) + 0x18);
                files > 0;
                files--, file += Int(file + 12)
            )
            {
                for (
                    int entries = Short(file + 2), entry = file + Int(file + 8);
                    entries > 0;
                    entries--, entry += Int(entry + 12)
                )
                {
                    if (elf.AsSpan(names + Int(entry + 8)).StartsWith(version))
                    {
                        elf[entry + 4] |= Weak;
                        return true;
                    }
                }
            }
        }
        return false;

        int Short(int at) => BinaryPrimitives.ReadUInt16LittleEndian(elf.AsSpan(at));
        int Int(int at) => BinaryPrimitives.ReadInt32LittleEndian(elf.AsSpan(at));
        int Section(int index) => Int(0x28) + (index * Short(0x3a));
    }
}
