using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace KoopmanNet.Training;

/// <summary>
/// Loads libtorch and TorchSharp's bridge to it, once for the process. It must run before any other use of TorchSharp,
/// whose own loader fails on systems that need <see cref="TorchSharpBridge"/>.
/// </summary>
internal static class LibTorch
{
    private static readonly string[] FileNames = ["libtorch.so", "libtorch.dylib"];
    private static readonly Lazy<string?> Outcome = new(TryLoad);

    /// <summary>Loads the libraries, and gives the reason if that fails.</summary>
    public static string? Failure => Outcome.Value;

    /// <summary>
    /// Starts to load on another thread. It takes a good part of a second, which other work can hide.
    /// </summary>
    public static void StartLoading() => Task.Run(() => Failure);

    /// <summary>Loads the libraries for the torch engine.</summary>
    public static void Load() =>
        KoopmanException.Require(
            Failure is null,
            "training.engine",
            $"The torch engine cannot start: {Failure} "
                + "Set training.engine to fused, which needs no native library."
        );

    private static string? TryLoad()
    {
        // Where there is no package, a user may still have built the libraries.
        bool isPresent = FileNames.Any(file => FindNativeLibrary(file) is not null);
        if (!isPresent && TorchPlatform.Lack(TorchPlatform.Current) is { } lack)
            return lack;
        try
        {
            if (OperatingSystem.IsLinux())
                PreloadOnLinux();
            if (OperatingSystem.IsMacOS())
                PreloadOnMacOS();
            TorchSharp.torch.InitializeDeviceType(TorchSharp.DeviceType.CPU);
            return null;
        }
        catch (Exception e) when (IsLoadFailure(e))
        {
            return e.GetBaseException().Message.Trim();
        }
    }

    private static bool IsLoadFailure(Exception e) =>
        e
            is DllNotFoundException
                or BadImageFormatException
                or TypeInitializationException
                or NotSupportedException
                or IOException
                or UnauthorizedAccessException
                or KoopmanException;

    /// <summary>If a library is missing, this leaves it to TorchSharp to look further, and to say so.</summary>
    [SupportedOSPlatform("linux")]
    private static void PreloadOnLinux()
    {
        string? torch = FindNativeLibrary("libtorch.so");
        string? bridge = FindNativeLibrary(TorchSharpBridge.FileName);
        if (torch is null || bridge is null)
            return;
        NativeLibrary.Load(torch);
        TorchSharpBridge.Load(bridge);
    }

    /// <summary>libtorch asks for Homebrew's OpenMP library, unless its own is loaded already.</summary>
    private static void PreloadOnMacOS()
    {
        if (FindNativeLibrary("libomp.dylib") is { } openMp)
            NativeLibrary.TryLoad(openMp, out _);
    }

    /// <summary>Looks where the runtime would: in the native folders of the packages, and beside the program.</summary>
    public static string? FindNativeLibrary(string fileName)
    {
        string searchPath = AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "";
        return searchPath
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Append(AppContext.BaseDirectory)
            .Select(folder => Path.Combine(folder, fileName))
            .FirstOrDefault(File.Exists);
    }
}
