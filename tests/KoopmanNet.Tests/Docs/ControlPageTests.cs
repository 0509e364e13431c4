using System.Globalization;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Docs;

/// <summary>Runs docs/control.md as it is printed, but for the automatic choices, which take a minute.</summary>
public sealed class ControlPageTests : ToolFolder
{
    private const string Page = "docs/control.md";

    private static readonly string[] QuickTraining =
    [
        "model.observables=neural",
        "model.latent=5",
        "model.delays=2",
        "model.input_delays=2",
        "model.input_effect=neural",
        "model.feedthrough=false",
        "model.integrators=[]",
        "training.horizon=25",
        "training.steps=500",
        "evaluation.reencode_every=0",
    ];

    [SkippableFact]
    public void The_page_takes_a_data_file_to_a_loop_that_rests_on_its_set_point()
    {
        Save(ExampleTests.Blocks(Page, "yaml")[0], "control.yaml");
        Save(ExampleTests.Blocks(Page, "csv")[0], "speed.csv");
        foreach (string line in ExampleTests.Blocks(Page, "sh").SelectMany(block => block.Trim().Split('\n')))
        {
            string[] words = line.Split(' ')[1..];
            var settings = words[0] == "train" ? QuickTraining.SelectMany(key => new[] { "--set", key }) : [];
            var outcome = AsProcess([.. words, .. settings]);
            Assert.True(outcome.Code == 0 && !outcome.Error.Contains("warning"), outcome.Error);
        }

        string[] lastRow = File.ReadLines(PathOf("loop/loop.csv")).Last().Split(',');
        Assert.Equal(0.3, double.Parse(lastRow[1], CultureInfo.InvariantCulture), 1e-4);

        string script = ExampleTests.Blocks(Page, "python")[0];
        string withTool = script.Replace("\"koopman\"", "\"dotnet\", sys.argv[2]", StringComparison.Ordinal);
        string printed = PythonScript.Run("import os, sys; os.chdir(sys.argv[1])\n" + withTool, Folder, ToolPath);
        Assert.Equal(script.Split("# ")[^1].Trim(), printed);
    }
}
