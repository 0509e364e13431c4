using System.Diagnostics;
using System.Text.Json;

namespace KoopmanNet.Experiments;

/// <summary>Takes a measurement in a new process of this program, so that the peak memory is its own.</summary>
internal static class ChildProcess
{
    /// <summary>Runs a subcommand that ends in <see cref="Report"/>, and returns what it reported.</summary>
    public static T Measure<T>(params string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(ChildProcess).Assembly.Location, .. arguments])
        {
            RedirectStandardOutput = true,
        };
        using var child = Process.Start(start)!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        if (child.ExitCode != 0)
            throw new InvalidOperationException($"{string.Join(' ', arguments)} failed.");
        return JsonSerializer.Deserialize<T>(output)!;
    }

    public static void Report<T>(Terminal terminal, T measurement) =>
        terminal.Out.WriteLine(JsonSerializer.Serialize(measurement));
}
