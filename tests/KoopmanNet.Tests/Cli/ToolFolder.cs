using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using KoopmanNet.Cli;
using KoopmanNet.Cli.Output;
using KoopmanNet.Tests.Data;

namespace KoopmanNet.Tests.Cli;

/// <summary>What a run of the tool left behind.</summary>
public sealed record Outcome(int Code, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;

    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The numbers of a CSV result, without its header.</summary>
    public double[][] Rows => [.. Lines.Skip(1).Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];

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

/// <summary>Runs the tool on files in a temporary folder. An argument that starts with @ is a path in that folder.</summary>
public abstract class ToolFolder : DataFolder
{
    /// <summary>The root of the clone.</summary>
    protected static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    /// <summary>The tool as a program, for `dotnet` to run.</summary>
    protected static string ToolPath => typeof(Tool).Assembly.Location;

    protected static string Csv(string header, IEnumerable<double[]> rows) =>
        string.Join('\n', rows.Select(row => string.Join(',', row.Select(value => value.ToString(CultureInfo.InvariantCulture)))).Prepend(header)) + "\n";

    /// <summary>Runs the tool in this process.</summary>
    protected Outcome Koopman(params string[] args)
    {
        using StringWriter output = new() { NewLine = "\n" }, error = new() { NewLine = "\n" };
        using var interruption = new Interruption();
        var culture = CultureInfo.CurrentCulture;
        // The tool's own process has no culture.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        int code = Tool.Run([.. args.Select(Expand)], new Terminal(output, error), interruption);
        CultureInfo.CurrentCulture = culture;
        return new(code, output.ToString(), error.ToString());
    }

    protected Outcome Succeeds(params string[] args)
    {
        var outcome = Koopman(args);
        Assert.True(outcome.Code == 0, $"Exit {outcome.Code}: {outcome.Error}");
        return outcome;
    }

    /// <summary>Requires exit code 2, no result and no stack trace, and returns the message.</summary>
    protected string Refuses(params string[] args)
    {
        var outcome = Koopman(args);
        Assert.True(outcome is { Code: 2, Out: "" }, $"Exit {outcome.Code}: {outcome.Error}{outcome.Out}");
        Assert.DoesNotContain("   at ", outcome.Error, StringComparison.Ordinal);
        return outcome.Error;
    }

    /// <summary>Starts the tool as a process of its own, in the folder, with its outputs redirected.</summary>
    protected Process Start(params string[] args) =>
        Process.Start(new ProcessStartInfo("dotnet", [ToolPath, .. args.Select(Expand)]) { WorkingDirectory = Folder, RedirectStandardOutput = true, RedirectStandardError = true })!;

    protected Outcome AsProcess(params string[] args) => Outcome.Of(Start(args));

    protected JsonNode JsonFile(string name) => JsonNode.Parse(File.ReadAllText(PathOf(name)))!;

    private static string FindRepository(string folder) => File.Exists(Path.Combine(folder, "KoopmanNet.sln")) ? folder : FindRepository(Path.GetDirectoryName(folder)!);

    private string Expand(string argument) => argument.StartsWith('@') ? PathOf(argument[1..]) : argument;
}
