using KoopmanNet.Control;
using KoopmanNet.Control.Solver;
using KoopmanNet.Tests.Prediction;
using static KoopmanNet.Tests.Control.Loops;

namespace KoopmanNet.Tests.Control;

/// <summary>Steps that reuse an earlier derivative, against steps that linearise until the plan settles.</summary>
public class ReuseTests
{
    private const int Steps = 100;

    [Fact]
    public void On_a_linear_plant_it_changes_no_input()
    {
        var model = PlantedPlants.DeadTime(2);
        var options = OptionsFor(model) with { RateLimits = Of(model.Columns.Inputs[0], (-0.004, 0.004)) };

        var reusing = Follow(model, options);
        var exact = Follow(model, options with { Iterations = 20 });

        Assert.InRange(reusing.Linearizations, 1, Steps / 2);
        Assert.All(reusing.Inputs.Zip(exact.Inputs), pair => Assert.Equal(pair.Second, pair.First, 1e-7));
    }

    [Fact]
    public void On_a_bilinear_plant_it_saves_most_derivatives_and_stays_near_the_best_inputs()
    {
        var model = PlantedPlants.Bilinear();

        var reusing = Follow(model, OptionsFor(model));
        var exact = Follow(model, OptionsFor(model) with { Iterations = 20 });

        Assert.InRange(reusing.Linearizations, 1, Steps / 3);
        Assert.InRange(exact.Linearizations, Steps, 20 * Steps);
        var settled = reusing.Inputs.Zip(exact.Inputs).Skip(10);
        Assert.All(settled, pair => Assert.Equal(pair.Second, pair.First, 1e-4));
    }

    /// <summary>In x' = (0.95 + 0.3 u) x the effect of u changes sign with x, so an old derivative misleads.</summary>
    [Theory]
    [InlineData(30)]
    [InlineData(31)]
    [InlineData(32)]
    public void A_jump_of_the_state_is_met_with_a_new_derivative_at_once(int quietSteps)
    {
        var model = PlantedPlants.Bilinear();
        var controller = new PredictiveController(model, OptionsFor(model) with { OffsetSteps = 0 });
        var before = Close(controller, (x, u) => (0.95 + (0.3 * u)) * x, reference: 1, quietSteps, start: 0.8);
        double[] u = [0];

        controller.Step([-1], [1], u);

        Assert.InRange(u[0], -1, before[^1].U - 0.5);
    }

    private static ControlOptions OptionsFor(KoopmanModel model) =>
        Options(model) with
        {
            Horizon = 30,
            Limits = Of(model.Columns.Inputs[0], (-1.0, 1.0)),
        };

    /// <summary>Follows a slow sine, with the model as the plant.</summary>
    private static (double[] Inputs, int Linearizations) Follow(KoopmanModel model, ControlOptions options)
    {
        var problem = new ControlProblem(model, options);
        var history = new History(problem);
        var predictor = new CountingPredictor(problem, history);
        var planner = new Planner(problem, predictor, new(problem, history));
        double[] reference = [.. Enumerable.Range(0, 2 * Steps).Select(step => 1 + (0.3 * Math.Sin(step / 15.0)))];
        double[] y = model.Encode([1, .. new double[model.InputDelays]]);
        double[] inputs = new double[Steps];
        planner.Reset();
        history.Start([1]);
        for (int step = 0; step < Steps; step++)
        {
            history.Add(model.Decode(y), expected: [], applied: planner.Plan[..1]);
            planner.Replan(reference.AsSpan(step + 1));
            inputs[step] = planner.Plan[0];
            y = model.Step(y, [inputs[step]]);
        }
        return (inputs, predictor.Linearizations);
    }

    private sealed class CountingPredictor(ControlProblem problem, History history) : Predictor(problem, history)
    {
        public int Linearizations { get; private set; }

        public override void Linearize(ReadOnlySpan<double> plan, Span<double> forecast, DenseRows jacobian)
        {
            Linearizations++;
            base.Linearize(plan, forecast, jacobian);
        }
    }
}
