using KoopmanNet.Data;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Docs;

public sealed class TutorialTests : ToolFolder
{
    private const double SensorNoise = 0.02;

    [Fact]
    public void The_tutorial_takes_a_noisy_recording_to_an_exported_model_at_the_noise_floor()
    {
        var commands = ExampleTests
            .Blocks("docs/tutorial.md", "sh")
            .SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Outcome[] outcomes = [.. commands.Select(line => AsProcess(line.Split(' ')[1..]))];

        Assert.All(outcomes, outcome => Assert.True(outcome.Code == 0, outcome.Error));
        Assert.All(outcomes, outcome => Assert.DoesNotContain("warning", outcome.Error, StringComparison.Ordinal));
        Assert.True(File.Exists(PathOf("spring-c/koopman_model.c")) && File.Exists(PathOf("spring.onnx")));

        // It reaches 0.023, give or take the path that another processor's rounding leads the search along.
        var model = KoopmanModel.Load(PathOf("spring/model.koopman"));
        var simulation = new EvaluationOptions { Mode = EvaluationMode.Simulation, WarmUp = 50 };
        var scores = Evaluator.Score(model, Systems.Simulate("duffing", 1, seed: 7), simulation);
        Assert.InRange(scores.Rmse[0], 0.95 * SensorNoise, 1.5 * SensorNoise);
        Assert.Equal(InputEffect.Neural, model.InputEffect);
    }
}
