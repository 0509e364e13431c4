using System.ComponentModel;
using System.Diagnostics;

namespace KoopmanNet.Export;

/// <summary>A C compiler that takes GCC's flags.</summary>
/// <param name="Program">Its full path.</param>
/// <param name="Flags">The words that came after its name, as in CC="gcc -march=native".</param>
internal sealed record CCompiler(string Program, string[] Flags)
{
    private static readonly string[] UsualNames = ["cc", "gcc", "clang"];

    /// <summary>
    /// The compiler that a command names, or without one the first of the usual. Null if there is none.
    /// </summary>
    public static CCompiler? Find(string? command)
    {
        if (string.IsNullOrWhiteSpace(command))
            return UsualNames.Select(Find).FirstOrDefault(compiler => compiler is not null);
        if (Locate(command) is { } whole)
            return new(whole, []);
        string[] words = command.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return Locate(words[0]) is { } program ? new(program, words[1..]) : null;
    }

    /// <summary>Runs the compiler in a folder, and gives its complaint if it fails.</summary>
    public string? Run(string folder, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(Program, [.. Flags, .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            var errors = process.StandardError.ReadToEndAsync();
            string printed = process.StandardOutput.ReadToEnd() + errors.Result;
            process.WaitForExit();
            if (process.ExitCode == 0)
                return null;
            string[] lines = printed.Split(
                '\n',
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
            );
            return lines.FirstOrDefault(line => line.Contains("error", StringComparison.OrdinalIgnoreCase))
                ?? lines.FirstOrDefault($"exit code {process.ExitCode}");
        }
        catch (Win32Exception e)
        {
            return e.Message;
        }
    }

    /// <summary>
    /// A bare name is looked for on the PATH alone. .NET would first run a file in the current folder.
    /// </summary>
    private static string? Locate(string name)
    {
        string searchPath = Environment.GetEnvironmentVariable("PATH") ?? "";
        var places =
            Path.GetFileName(name) == name
                ? searchPath
                    .Split(Path.PathSeparator)
                    .Where(Path.IsPathRooted)
                    .Select(folder => Path.Combine(folder, name))
                : [Path.GetFullPath(name)];
        string[] endings = OperatingSystem.IsWindows() ? [".exe", ""] : [""];
        return places.SelectMany(place => endings.Select(ending => place + ending)).FirstOrDefault(File.Exists);
    }
}
