using System.ComponentModel;
using System.Diagnostics;

namespace KoopmanNet.Tests.Export;

/// <summary>Runs the programs that use an export. A test is skipped where one is not installed.</summary>
internal static class Toolchain
{
    public static string[] StrictC { get; } =
    ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Wshadow", "-Wconversion", "-Wdouble-promotion"];

    /// <summary>Requires success, and gives what the program printed.</summary>
    public static string Run(string program, string folder, params string[] arguments)
    {
        try
        {
            var outcome = Outcome.Of(new ProcessStartInfo(program, arguments) { WorkingDirectory = folder });
            Assert.True(outcome.Code == 0, outcome.Error + outcome.Out);
            return outcome.Out;
        }
        catch (Win32Exception)
        {
            throw new SkipException($"{program} is not installed");
        }
    }

    public static void RequireGcc() => Run("gcc", ".", "--version");

    public static string Octave(string folder, string script) =>
        Run("octave-cli", folder, "--no-init-file", "--no-history", "--quiet", "--eval", script);
}
