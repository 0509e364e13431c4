using System.Runtime.InteropServices;

namespace KoopmanNet.Training;

/// <summary>Where libtorch has a package. Directory.Build.targets goes by the same list.</summary>
internal static class TorchPlatform
{
    private static readonly string[] Packaged = ["linux-x64", "osx-arm64", "win-arm64", "win-x64"];

    /// <summary>The portable name of this platform. The runtime's own may be that of a distribution.</summary>
    public static string Current
    {
        get
        {
            string own = RuntimeInformation.RuntimeIdentifier;
            bool hasMusl =
                own.Contains("musl", StringComparison.Ordinal) || own.StartsWith("alpine", StringComparison.Ordinal);
            string system =
                OperatingSystem.IsWindows() ? "win"
                : OperatingSystem.IsMacOS() ? "osx"
                : hasMusl ? "linux-musl"
                : "linux";
            return $"{system}-{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}";
        }
    }

    /// <summary>Why libtorch cannot be had on a platform, or null if it can.</summary>
    public static string? Lack(string platform) =>
        Packaged.Contains(platform)
            ? null
            : $"libtorch has no package for {platform}, only for {string.Join(", ", Packaged)}.";
}
