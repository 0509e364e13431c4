using KoopmanNet.Tests.Data;
using KoopmanNet.Workflows;
using KoopmanNet.Workflows.Report;
using static System.StringComparison;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Workflows;

public sealed class SimulationReportTests : DataFolder
{
    private static readonly WorkflowConfig Config = WorkflowConfig.Parse(
        "model: {observables: linear}\nevaluation: {mode: simulation}"
    );

    [Fact]
    public void A_long_simulation_is_drawn_whole_and_close_up_at_its_largest_error_on_a_small_page()
    {
        var test = Runs(C, 1, 100_000, CInput, seed: 1);
        test[0].X[61_234, 1] += 50;
        var result = Train(test);

        string whole = Figure("forecast");
        Assert.Contains("99,999 steps from 1 measured row and the inputs", whole, Ordinal);
        Assert.All(test.Columns.Inputs.Concat(test.Columns.States), name =>
            Assert.Contains($">{name}<", whole, Ordinal)
        );
        Assert.Contains(">61250<", Figure("forecast-close-up"), Ordinal);
        string page = File.ReadAllText(PathOf("run/report.html"));
        Assert.Contains($"<td>{result.Test!.Fit[1]:F2}%</td>", page, Ordinal);
        Assert.InRange(page.Length, 0, 400_000);
    }

    [Fact]
    public void Runs_of_different_lengths_are_shown_by_their_worst_and_their_median()
    {
        Train(new([.. Runs(C, 2, 30, CInput, noise: 0.01, seed: 1), .. Runs(C, 1, 12, CInput, noise: 1, seed: 2)]));
        Assert.Contains("the worst of 3 test runs: 11 steps", Figure("forecast"), Ordinal);
        Assert.Contains("the median test run: 29 steps", Figure("forecast-median"), Ordinal);
    }

    [Fact]
    public void Thinning_a_line_loses_no_spike()
    {
        int[] steps = Thinning.Envelope(10, 100_000, step => step == 54_321 ? 9 : Math.Sin(step));
        Assert.Contains(54_321, steps);
        Assert.Equal(Thinning.EnvelopePoints, steps.Length);
        Assert.Equal(steps.Order(), steps);
    }

    private TrainResult Train(Trajectories test)
    {
        var result = Workflow.Train(
            Config,
            new()
            {
                Train = Runs(C, 1, 200, CInput),
                Test = test,
                Folder = PathOf("run"),
            }
        );
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("could not", Ordinal));
        return result;
    }

    private string Figure(string name) => File.ReadAllText(PathOf($"run/report-figures/{name}.svg"));
}
