using System.ComponentModel;
using System.Diagnostics;

namespace KoopmanNet.Tests.Storage;

internal static class PythonScript
{
    /// <summary>Runs a script and returns what it prints. The test is skipped where Python or a module is missing.</summary>
    public static string Run(string script, params string[] arguments)
    {
        var start = new ProcessStartInfo(File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3", ["-c", script, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            var errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            Skip.If(errors.Result.Contains("ModuleNotFoundError", StringComparison.Ordinal), errors.Result.Trim().Split('\n')[^1]);
            Assert.True(process.ExitCode == 0, errors.Result);
            return output.Trim();
        }
        catch (Win32Exception)
        {
            throw new SkipException("python3 is not installed");
        }
    }
}
