using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace KoopmanNet.Tests;

/// <summary>What a run of the tool or another program left behind.</summary>
public sealed record Outcome(int Code, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;

    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The numbers of a CSV result, without its header.</summary>
    public double[][] Rows =>
        [
            .. Lines
                .Skip(1)
                .Select(line =>
                    line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()
                ),
        ];

    /// <summary>Runs a program to its end.</summary>
    public static Outcome Of(ProcessStartInfo start) => Of(Start(start));

    /// <summary>Starts a program with its outputs redirected.</summary>
    public static Process Start(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        return Process.Start(start)!;
    }

    /// <summary>Waits for a process whose outputs are redirected, and disposes it.</summary>
    public static Outcome Of(Process process)
    {
        using (process)
        {
            var error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return new(process.ExitCode, output, error.Result);
        }
    }
}
