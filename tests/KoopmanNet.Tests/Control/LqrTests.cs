using KoopmanNet.Control;
using KoopmanNet.Tests.Prediction;
using static KoopmanNet.Tests.Control.Loops;

namespace KoopmanNet.Tests.Control;

public class LqrTests
{
    /// <summary>For x' = x + u with unit weights, P is the golden ratio and the gain its inverse.</summary>
    [Fact]
    public void An_integrator_has_its_closed_form_beside_a_constant_observable()
    {
        var data = Planted.Runs(OneByOne(1), runs: 3, rows: 12, OneByOne(1));
        var model = Edmd.Fit(data, new PolynomialOptions { Degree = 1 });
        double[] rest = model.Encode([2]);

        var gain = Lqr.Gain(model, rest, [0], Of(model.Columns.States[0], 1.0), Of(model.Columns.Inputs[0], 1.0));

        double u = -model.Encode([3]).Select((y, i) => gain[0, i] * (y - rest[i])).Sum();
        Assert.Equal(-(Math.Sqrt(5) - 1) / 2, u, 1e-9);
    }

    [Fact]
    public void It_is_the_first_move_of_a_long_plan_under_dead_time()
    {
        var model = PlantedPlants.DeadTime(2);
        var effort = Of(model.Columns.Inputs[0], 0.3);
        var options = Options(model, rate: 0) with { Horizon = 60, Effort = effort };
        double[] u = [0];

        var gain = Lqr.Gain(model, [0, 0, 0], [0], options.Track, effort);
        new PredictiveController(model, options).Step([1], [0], u);

        Assert.Equal(-gain[0, 0], u[0], 1e-7);
    }

    /// <summary>With y' = 0.5 y + u and x = y + 2 u, a nearly free input keeps x at zero by u = −y / 2.</summary>
    [Fact]
    public void Feedthrough_counts()
    {
        var model = PlantedPlants.Feedthrough();
        var gain = Lqr.Gain(model, [0], [0], Options(model).Track, Of(model.Columns.Inputs[0], 1e-9));

        Assert.Equal(0.5, gain[0, 0], 1e-8);
    }

    [Fact]
    public void A_free_input_and_a_mode_out_of_reach_are_refused()
    {
        double[,] a =
        {
            { 1.1, 0 },
            { 0, 0.5 },
        };
        var model = Fit(a, Planted.CInput, ["p", "q"], ["u"]);

        Assert.Contains("no weight", Refusal(effort: 0));
        Assert.Contains("does not decay", Refusal(effort: 1));

        string Refusal(double effort) =>
            Assert.Throws<KoopmanException>(() => Lqr.Gain(model, [0, 0], [0], Of("q", 1.0), Of("u", effort))).Message;
    }
}
