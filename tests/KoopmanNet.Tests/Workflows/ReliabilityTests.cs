using KoopmanNet.Data;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Reliability;
using static System.StringComparison;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Workflows;

public sealed class ReliabilityTests : ToolFolder
{
    private const string Linear = "model: {observables: linear}";

    [Fact]
    public void The_summary_and_the_report_say_where_a_forecast_stops_beating_the_floor()
    {
        // The phase slips by 0.01 a step, and the error is 0.9 of the variance after 99 steps.
        var options = new WorkflowOptions
        {
            Train = One(Path(Rotation(1, 0.3), [1, 0], rows: 400)),
            Test = One(Path(Rotation(1, 0.31), [1, 0], rows: 301)),
            Folder = PathOf("run"),
        };
        string summary = Workflow.Train(WorkflowConfig.Parse(Linear), options).Summary;

        foreach (string text in new[] { summary, File.ReadAllText(PathOf("run/report.html")) })
            Assert.Matches(@"up to (9\d|10\d) steps ahead, of the 300 that the test runs reach", text);
        Assert.Matches(@"steps ahead +1 +10 +100 +300\nerror, in % of the data's deviation +1 +10 ", summary);
        Assert.Contains(">test NMSE<", File.ReadAllText(PathOf("run/report-figures/error-by-horizon.svg")), Ordinal);
    }

    [Fact]
    public void A_model_that_holds_to_the_end_is_not_vouched_for_beyond_it() =>
        Assert.Contains(
            "as far as the test runs reach: 79 steps. Longer ones are untested.",
            Workflow.Train(WorkflowConfig.Parse(Linear), new() { Train = Runs(R, 20, 80) }).Summary,
            Ordinal
        );

    [Fact]
    public void The_shipped_pendulum_is_accurate_on_its_windows_with_eigenvalues_that_are_not_the_pendulum_s()
    {
        var model = KoopmanModel.Load(System.IO.Path.Combine(Repository, "models", "pendulum.koopman"));
        string? warning = SpectrumCheck.Warning(model, Systems.Simulate("pendulum", 50, seed: 9), steps: 50);
        Assert.Contains("do not belong to the system", warning, Ordinal);
    }

    [Theory]
    [InlineData("pendulum", 5, true)]
    [InlineData("lorenz", 3, true)]
    [InlineData("slow-manifold", 2, false)]
    [InlineData("wake-attractor", 3, false)]
    public void Train_warns_of_a_spectrum_that_only_fits(string system, int degree, bool warns)
    {
        string config =
            $"data: {{system: {system}, trajectories: 60}}\nmodel: {{observables: polynomial, degree: {degree}}}";
        var warnings = Workflow.Train(WorkflowConfig.Parse(config)).Warnings;
        Assert.Equal(warns, warnings.Any(warning => warning.Contains("do not belong to the system", Ordinal)));
    }

    [Fact]
    public void Sensor_noise_raises_the_residuals_of_true_eigenvalues_without_that_warning()
    {
        var rotation = Rotation(1, 0.1);
        var noisy = Runs(rotation, 10, 100, noise: 0.1);
        var model = Model(rotation);
        Assert.All(model.Spectrum.Residuals(noisy), residual => Assert.True(residual > 0.05));
        Assert.Null(SpectrumCheck.Warning(model, noisy, steps: 50));
    }
}
