using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using KoopmanNet.Cli;
using KoopmanNet.Tests.Data;

namespace KoopmanNet.Tests.Cli;

/// <summary>
/// Runs the tool on files in a temporary folder. An argument that starts with @ is a path in that folder.
/// </summary>
public abstract class ToolFolder : DataFolder
{
    /// <summary>The root of the clone.</summary>
    protected static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    /// <summary>The tool as a program, for `dotnet` to run.</summary>
    protected static string ToolPath => typeof(Tool).Assembly.Location;

    protected static string Csv(string header, IEnumerable<double[]> rows) =>
        string.Join(
            '\n',
            rows.Select(row => string.Join(',', row.Select(value => value.ToString(CultureInfo.InvariantCulture))))
                .Prepend(header)
        ) + "\n";

    /// <summary>Runs the tool in this process.</summary>
    protected Outcome Koopman(params string[] args)
    {
        using StringWriter output = new() { NewLine = "\n" },
            error = new() { NewLine = "\n" };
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

    /// <summary>The tool as a process of its own, in the folder.</summary>
    protected ProcessStartInfo ToolProcess(params string[] args) =>
        new("dotnet", [ToolPath, .. args.Select(Expand)]) { WorkingDirectory = Folder };

    protected Process Start(params string[] args) => Outcome.Start(ToolProcess(args));

    protected Outcome AsProcess(params string[] args) => Outcome.Of(ToolProcess(args));

    /// <summary>Runs the tool as a process with one more environment variable.</summary>
    protected Outcome AsProcessWith(string variable, string value, params string[] args)
    {
        var start = ToolProcess(args);
        start.Environment[variable] = value;
        return Outcome.Of(start);
    }

    /// <summary>Runs the tool as a process with a cap on its managed memory.</summary>
    protected Outcome Capped(int bytes, params string[] args) =>
        AsProcessWith("DOTNET_GCHeapHardLimit", $"{bytes:x}", args);

    protected JsonNode JsonFile(string name) => JsonNode.Parse(File.ReadAllText(PathOf(name)))!;

    private static string FindRepository(string folder) =>
        File.Exists(Path.Combine(folder, "KoopmanNet.sln")) ? folder : FindRepository(Path.GetDirectoryName(folder)!);

    private string Expand(string argument) => argument.StartsWith('@') ? PathOf(argument[1..]) : argument;
}
