using System.Runtime.InteropServices;
using KoopmanNet.Analysis;

namespace KoopmanNet.Export;

/// <summary>An FMU's shared library, built in a temporary folder and loaded, so that the check can run it.</summary>
internal sealed class FmuBinary(FmuSources unit) : IDisposable
{
    private DirectoryInfo? folder;
    private nint library;

    /// <summary>The standard's name for this platform.</summary>
    public static string Platform => Conventions.System + (Environment.Is64BitProcess ? "64" : "32");

    /// <summary>Its path in the archive.</summary>
    public string Entry => $"binaries/{Platform}/{FileName}";

    public byte[] Bytes { get; private set; } = [];

    private static (string System, string Ending) Conventions =>
        OperatingSystem.IsWindows() ? ("win", ".dll")
        : OperatingSystem.IsMacOS() ? ("darwin", ".dylib")
        : ("linux", ".so");

    private string FileName => unit.Code.Name + Conventions.Ending;

    /// <summary>Gives null, and the reason, where no binary can be had.</summary>
    public static FmuBinary? TryBuild(FmuSources unit, string? command, out string failure)
    {
        command ??= Environment.GetEnvironmentVariable("CC");
        if (CCompiler.Find(command) is not { } compiler)
        {
            failure = string.IsNullOrWhiteSpace(command)
                ? "no C compiler is on the PATH"
                : $"the C compiler '{command}' was not found";
            return null;
        }

        var binary = new FmuBinary(unit);
        failure = binary.BuildAndLoad(compiler)?.TrimEnd('.') ?? "";
        if (failure == "")
            return binary;
        binary.Dispose();
        return null;
    }

    /// <summary>The rows of a forecast, through the standard's functions.</summary>
    public double[] Forecast(CheckStart start) => new FmuMaster(library, unit).Forecast(start);

    public void Dispose()
    {
        NativeLibrary.Free(library);
        try
        {
            folder?.Delete(recursive: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // A virus scanner may still hold the library. The export is whole all the same.
        }
    }

    /// <summary>
    /// Gives the reason if it fails. The code is for any processor of this kind, since an FMU is handed on.
    /// </summary>
    private string? BuildAndLoad(CCompiler compiler)
    {
        try
        {
            folder = Directory.CreateTempSubdirectory("koopman-");
            foreach (var (name, text) in unit.Files.Append(("fmi2Functions.h", FmuSources.Resource("fmi2Functions.h"))))
                File.WriteAllText(Path.Combine(folder.FullName, name), text);
            string[] flags = ["-std=c99", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-o", FileName];
            if (compiler.Run(folder.FullName, [.. flags, .. unit.Compiled, "-lm"]) is { } complaint)
                return $"{compiler.Program} failed: {complaint}";
            string path = Path.Combine(folder.FullName, FileName);
            Bytes = File.ReadAllBytes(path);
            library = NativeLibrary.Load(path);
            return null;
        }
        catch (Exception e) when (e is DllNotFoundException or BadImageFormatException)
        {
            return $"what {compiler.Program} builds cannot be loaded here";
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return $"it could not be built in the temporary folder: {e.Message}";
        }
    }
}
