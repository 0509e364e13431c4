using System.ComponentModel;
using System.Diagnostics;

namespace KoopmanNet.Tests;

/// <summary>Runs a script and returns what it prints. A test is skipped where Python or a module is missing.</summary>
internal static class PythonScript
{
    private static string SystemPython => File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3";

    /// <summary>With the system's Python, which has Debian's modules.</summary>
    public static string Run(string script, params string[] arguments) => RunWith(SystemPython, script, arguments);

    /// <summary>With the conda-forge environment that .ci/run makes for FMPy and PyArrow, if it is there.</summary>
    public static string RunInConda(string script, params string[] arguments)
    {
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string environment = Environment.GetEnvironmentVariable("KOOPMAN_CONDA")
            ?? Path.Combine(home, ".cache", "koopman", "python");
        string python = Path.Combine(environment, "bin", "python");
        return RunWith(File.Exists(python) ? python : SystemPython, script, arguments);
    }

    private static string RunWith(string python, string script, string[] arguments)
    {
        try
        {
            var (code, output, errors) = Outcome.Of(new ProcessStartInfo(python, ["-c", script, .. arguments]));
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
