using System.Globalization;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Tests.Export;

namespace KoopmanNet.Tests.Docs;

/// <summary>Runs the commands of docs/export.md as they are printed, and each example on what they write.</summary>
public sealed class ExportPageTests : ToolFolder
{
    private const string Page = "docs/export.md";

    // One second after its release from 1 radian. The shipped model of the forced pendulum also has some friction.
    private const double Angle = 0.600085;

    private static string[][] Commands => [.. ExampleTests.Blocks(Page, "sh").Select(block => block.Trim().Split(' '))];

    [SkippableTheory]
    [InlineData(0, "pendulum.onnx", 4.5e-4)]
    [InlineData(1, "step.onnx", 4.5e-4)]
    [InlineData(2, "pendulum.fmu", 2e-2)]
    public void The_Python_examples_forecast_the_pendulum(int example, string file, double tolerance)
    {
        if (file.EndsWith(".fmu", StringComparison.Ordinal))
            Toolchain.RequireGcc();
        Export(file);
        string script = "import os, sys; os.chdir(sys.argv[1])\n" + ExampleTests.Blocks(Page, "python")[example];
        Assert.Equal(Angle, Number(PythonScript.RunInConda(script, Folder)), tolerance);
    }

    [SkippableFact]
    public void The_C_example_forecasts_the_pendulum()
    {
        Export("firmware");
        Save(ExampleTests.Blocks(Page, "c")[0], "main.c");
        Toolchain.Run("gcc", Folder, [.. Commands.Single(words => words[0] == "gcc")[1..], .. Toolchain.StrictC]);
        Assert.Equal(Angle, Number(Toolchain.Run(PathOf("pendulum"), Folder)), 2e-2);
    }

    [SkippableFact]
    public void The_Octave_example_gives_the_small_swing()
    {
        Export("pendulum.mat");
        string printed = Toolchain.Octave(Folder, ExampleTests.Blocks(Page, "matlab")[0]);
        // θ″ = −θ − 0.1 θ′ gives 0.555, and the model knows its slopes at rest to a few percent.
        Assert.Equal(0.555, Number(printed), 2e-2);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>Runs the command that writes this file.</summary>
    private void Export(string file)
    {
        string[] words = Commands.Single(command => command[0] == "koopman" && command.Contains(file));
        words[2] = Path.Combine(Repository, words[2]);
        words[Array.IndexOf(words, file)] = PathOf(file);
        Assert.DoesNotContain("warning", Succeeds(words[1..]).Error);
    }
}
