using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using KoopmanNet.Tests.Cli;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace KoopmanNet.Tests.Docs;

/// <summary>
/// Compiles the examples as they are printed, against the public API alone, and runs each as a program.
/// </summary>
public sealed class ExampleTests : ToolFolder
{
    // The pendulum's angle one second after its release from 1 radian: 2 · asin(k · cd(1, k)) with k = sin ½.
    private const double Angle = 0.600085;

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    // The shipped model is off by 4.1e-4. The README trains its own, which rounding takes along another path on each
    // kind of processor: it is off by 6.5e-5 with wide vectors, and by 1.8e-4 without AVX2.
    [Theory]
    [InlineData("README.md", 3e-4)]
    [InlineData("docs/export.md", 4.5e-4)]
    [InlineData("docs/inference.md", 4.5e-4)]
    public void The_first_CSharp_example_forecasts_the_pendulum(string page, double tolerance)
    {
        string printed = Run(Blocks(page, "csharp")[0]);
        double angle = double.Parse(printed.Split("theta at t = 1 is ")[1], CultureInfo.InvariantCulture);
        Assert.Equal(Angle, angle, tolerance);
    }

    [Fact]
    public void The_ML_NET_example_forecasts_ten_rows() =>
        Assert.Equal(20, Run(Blocks("docs/inference.md", "csharp")[1]).Split(", ").Length);

    [Fact]
    public void The_plant_example_gains_from_its_network()
    {
        string[] lines = Run(Blocks("docs/plants.md", "csharp")[0]).Trim().Split('\n');
        double[] errors = [.. lines.Select(line => double.Parse(line, CultureInfo.InvariantCulture))];

        Assert.InRange(errors[1], 0.019, errors[0] / 2.5);
    }

    [Fact]
    public void The_control_example_holds_the_pendulum_at_its_set_point()
    {
        const string Model = "models/forced-pendulum.koopman";
        Save(File.ReadAllBytes(Path.Combine(Repository, Model)), Model);

        Assert.Equal("theta is 0.5000", Run(Blocks("docs/control.md", "csharp")[0]).Trim());
    }

    [Fact]
    public void The_workflow_example_ranks_its_candidates_and_writes_its_report()
    {
        string[] lines = Run(Blocks("docs/library.md", "csharp")[0]).Split('\n');

        Assert.StartsWith("linear: ", lines[2], StringComparison.Ordinal);
        Assert.True(File.Exists(PathOf("comparison/report.html")));
        Succeeds("inspect", "@best.koopman");
    }

    [Fact]
    public void The_TorchSharp_example_gains_from_its_energy_loss()
    {
        string printed = Run(Blocks("docs/torchsharp.md", "csharp")[0]);
        double[] Scores(string name) =>
            [
                .. Regex
                    .Matches(printed, name + @" ([\d.e-]+)")
                    .Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)),
            ];

        // The gains are 6 and 5 times, and another processor's rounding takes the training along another path.
        Assert.InRange(Scores("mse")[1], 0, Scores("mse")[0] / 2.5);
        Assert.InRange(Scores("drift")[1], 0, Scores("drift")[0] / 3);
        Succeeds("inspect", "@pendulum-0.3.koopman");
    }

    [SkippableFact]
    public void The_NumPy_example_opens_a_model() =>
        Assert.StartsWith(
            "['theta', 'omega']",
            PythonScript.Run(
                "import os, sys; os.chdir(sys.argv[1])\n" + Blocks("docs/model-file.md", "python")[0],
                Repository
            )
        );

    [Theory]
    [InlineData("models/README.md")]
    public void The_commands_run_as_printed(string page) =>
        Assert.All(
            Blocks(page, "sh").SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
            line =>
                Succeeds([
                    .. line.Split(' ')[1..]
                        .Select(word =>
                            Path.GetExtension(word) switch
                            {
                                ".koopman" => Path.Combine(Repository, word),
                                ".onnx" => PathOf(word),
                                _ => word,
                            }
                        ),
                ])
        );

    [SkippableFact]
    public void The_page_on_fields_goes_from_a_NetCDF_file_to_its_modes()
    {
        const string Page = "docs/fields.md";
        const string InFolder = "import os, sys; os.chdir(sys.argv[1])\n";
        string[] scripts = Blocks(Page, "python");
        PythonScript.Run(InFolder + scripts[0], Folder);
        var commands = Blocks(Page, "sh").SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Outcome[] outcomes = [.. commands.Select(line => AsProcess(line.Split(' ')[1..]))];

        Assert.All(outcomes, outcome => Assert.True(outcome.Code == 0, outcome.Error));
        string quoted = Regex
            .Match(File.ReadAllText(Path.Combine(Repository, Page)), "reports `(.+?)`")
            .Groups[1]
            .Value;
        Assert.Contains(quoted, outcomes[0].Error);
        Assert.Contains(">x (m)<", File.ReadAllText(PathOf("wake/report-figures/modes.svg")));
        Assert.Equal(scripts[1].Split("# ")[^1].Trim(), PythonScript.Run(InFolder + scripts[1], Folder));
    }

    internal static string[] Blocks(string page, string language)
    {
        string[] blocks =
        [
            .. Regex
                .Matches(
                    File.ReadAllText(Path.Combine(Repository, page)),
                    $"```{language}\n(.*?)```",
                    RegexOptions.Singleline
                )
                .Select(match => match.Groups[1].Value),
        ];
        Assert.NotEmpty(blocks);
        return blocks;
    }

    private string Run(string source)
    {
        Succeeds("simulate", "pendulum", "--trajectories", "500", "--out", "@runs.csv");
        Save(File.ReadAllBytes(Path.Combine(Repository, "models/pendulum.koopman")), "models/pendulum.koopman");
        // The program stands beside the tests, and borrows their libraries.
        string name = $"Example{Guid.NewGuid():N}",
            program = Path.Combine(AppContext.BaseDirectory, name + ".dll"),
            tests = typeof(ExampleTests).Assembly.Location;
        SyntaxTree[] trees =
        [
            CSharpSyntaxTree.ParseText(source),
            CSharpSyntaxTree.ParseText("global using System; global using System.Linq;"),
        ];
        try
        {
            Assert.Empty(
                CSharpCompilation
                    .Create(name, trees, References)
                    .Emit(program)
                    .Diagnostics.Where(found => found.Severity == DiagnosticSeverity.Error)
                    .Select(error => error.ToString())
            );
            string[] arguments =
            [
                "exec",
                "--runtimeconfig",
                Path.ChangeExtension(tests, "runtimeconfig.json"),
                "--depsfile",
                Path.ChangeExtension(tests, "deps.json"),
                program,
            ];
            var outcome = Outcome.Of(
                new ProcessStartInfo("dotnet", arguments)
                {
                    WorkingDirectory = Folder,
                    Environment = { ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1" },
                }
            );
            Assert.True(outcome.Code == 0, outcome.Error);
            return outcome.Out;
        }
        finally
        {
            File.Delete(program);
        }
    }
}
