using System.ComponentModel;
using System.Diagnostics;

namespace KoopmanNet.Tests;

internal static class PythonScript
{
    /// <summary>Runs a script and returns what it prints. The test is skipped where Python or a module is missing.</summary>
    public static string Run(string script, params string[] arguments)
    {
        var start = new ProcessStartInfo(
            File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3",
            ["-c", script, .. arguments]
        );
        try
        {
            var (code, output, errors) = Outcome.Of(start);
            Skip.If(errors.Contains("ModuleNotFoundError", StringComparison.Ordinal), errors.Trim().Split('\n')[^1]);
            Assert.True(code == 0, errors);
            return output.Trim();
        }
        catch (Win32Exception)
        {
            throw new SkipException("python3 is not installed");
        }
    }
}
