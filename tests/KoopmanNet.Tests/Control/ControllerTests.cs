using KoopmanNet.Control;
using KoopmanNet.Models;
using KoopmanNet.Tests.Prediction;
using static KoopmanNet.Tests.Control.Loops;

namespace KoopmanNet.Tests.Control;

/// <summary>What the controller chooses, on plants whose best inputs are known.</summary>
public class ControllerTests
{
    private static readonly ControlOptions Usual = Options(FirstOrder);

    [Fact]
    public void One_step_ahead_has_its_closed_form()
    {
        var options = Usual with { Horizon = 1, Effort = Of("u", 0.5), Rate = Of("u", 2.0), Initial = Of("u", -1.0) };
        var controller = new PredictiveController(FirstOrder, options);
        double[] u = [0];

        Assert.Equal(ControlStatus.Ok, controller.Step([2], [5], u));

        // The minimum of (1.8 + u − 5)² + 0.5 u² + 2 (u + 1)².
        Assert.Equal(1.2 / 3.5, u[0], 1e-8);
        Assert.Equal(1.8 + u[0], controller.Forecast[0], 1e-12);
    }

    [Fact]
    public void With_free_inputs_it_follows_a_previewed_reference_through_dead_time()
    {
        var model = PlantedPlants.DeadTime(3);
        var controller = new PredictiveController(model, Options(model, rate: 0));
        double[] reference = [.. Enumerable.Range(0, 40).Select(step => step < 8 ? 0 : Math.Sin(step))];
        var onTheWay = new Queue<double>([0, 0, 0]);
        double x = 0;
        double[] u = [0];
        for (int step = 0; step < 39; step++)
        {
            controller.Step([x], reference.AsSpan(step + 1), u);
            onTheWay.Enqueue(u[0]);
            x = (0.9 * x) + onTheWay.Dequeue();
            Assert.Equal(reference[step + 1], x, 1e-7);
        }
    }

    [Fact]
    public void Far_from_the_reference_it_ramps_to_its_limit_and_stays_there()
    {
        var options = Usual with { Limits = Of("u", (-1.0, 0.35)), RateLimits = Of("u", (-0.2, 0.1)) };
        var rows = Close(new(FirstOrder, options), (x, u) => (0.9 * x) + u, reference: 100, steps: 6);

        Assert.Equal([0.1, 0.2, 0.3, 0.35, 0.35, 0.35], rows.Select(row => Math.Round(row.U, 9)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void A_state_stops_at_its_limit_in_any_units(double unit)
    {
        var model = Scalar(a: 0.9, b: unit);
        var options = Usual with { Track = Of("x", 1 / (unit * unit)), Limits = Of("x", (-unit, unit)) };
        var rows = Close(new(model, options), (x, u) => (0.9 * x) + (unit * u), reference: 2 * unit, steps: 40);

        // It gives way by a ten-thousandth of what the reference asks for.
        Assert.InRange(rows.Max(row => row.X) / unit, 1, 1 + 2e-4);
        Assert.Equal(ControlStatus.StateLimit, rows[^1].Status);
    }

    [Fact]
    public void A_state_that_starts_beyond_its_limit_returns_as_fast_as_it_can()
    {
        var limits = new Dictionary<string, (double, double)> { ["x"] = (-1, 1), ["u"] = (-0.5, 0.5) };
        var controller = new PredictiveController(FirstOrder, Usual with { Limits = limits });
        var rows = Close(controller, (x, u) => (0.9 * x) + u, reference: 5, steps: 30, start: 5);

        Assert.All(rows[..4], row => Assert.Equal(-0.5, row.U, 1e-9));
        Assert.Equal(1, rows[^1].X, 1e-3);
    }

    [Fact]
    public void A_load_and_a_wrong_gain_leave_no_offset()
    {
        static double Plant(double x, double u) => (0.85 * x) + (1.3 * u) - 0.4;

        var corrected = Close(new(FirstOrder, Usual), Plant, reference: 2, steps: 400);
        var plain = Close(new(FirstOrder, Usual with { OffsetSteps = 0 }), Plant, reference: 2, steps: 400);

        Assert.Equal(2, corrected[^1].X, 1e-9);
        Assert.InRange(2 - plain[^1].X, 0.2, 1);
    }

    [Fact]
    public void An_unstable_plant_under_load_is_held_with_no_offset()
    {
        var model = Scalar(a: 1.2, b: 1.0);
        var rows = Close(new(model, Usual), (x, u) => (1.2 * x) + u + 0.3, reference: 1, steps: 400);

        Assert.Equal(1, rows[^1].X, 1e-8);
    }

    [Fact]
    public void Nothing_winds_up_while_an_input_is_at_its_limit()
    {
        static double Plant(double x, double u) => (0.9 * x) + u - 0.1;
        var controller = new PredictiveController(FirstOrder, Usual with { Limits = Of("u", (-0.5, 0.5)) });

        var saturated = Close(controller, Plant, reference: 100, steps: 300);
        var after = Close(controller, Plant, reference: 3, steps: 20, start: saturated[^1].X);

        Assert.InRange(after[0].U, -0.5, 0);
        Assert.Equal(3, after[^1].X, 1e-6);
    }

    [Fact]
    public void Iterations_find_the_best_plan_of_a_bilinear_plant()
    {
        var model = PlantedPlants.Bilinear();
        var options = Options(model, rate: 0) with
        {
            Horizon = 3,
            Effort = Of(model.Columns.Inputs[0], 0.2),
            Iterations = 50,
        };
        var controller = new PredictiveController(model, options);
        controller.Step([1], [3], new double[1]);
        double[] plan = controller.Plan.ToArray();

        for (int i = 0; i < plan.Length; i++)
        {
            Assert.Equal(0, (Cost(i, 1e-5) - Cost(i, -1e-5)) / 2e-5, 1e-5);
            Assert.True(Cost(i, 0) < Math.Min(Cost(i, 0.1), Cost(i, -0.1)));
        }

        double Cost(int moved, double by)
        {
            double x = 1;
            double cost = 0;
            foreach (double u in plan.Select((value, i) => i == moved ? value + by : value))
            {
                x *= 0.95 + (0.3 * u);
                cost += ((x - 3) * (x - 3)) + (0.2 * u * u);
            }
            return cost;
        }
    }

    /// <summary>The plant is y' = 0.5 y + u and x = y + 2 u, measured while the last input still acts.</summary>
    [Fact]
    public void With_feedthrough_each_measurement_is_foreseen_and_on_the_reference()
    {
        var model = PlantedPlants.Feedthrough();
        var controller = new PredictiveController(model, Options(model, rate: 0) with { Iterations = 2 });
        double y = 0;
        double x = 0;
        double[] u = [0];
        for (int step = 0; step < 30; step++)
        {
            controller.Step([x], [Math.Cos(step)], u);
            y = (0.5 * y) + u[0];
            x = y + (2 * u[0]);
            Assert.Equal(x, controller.Forecast[0], 1e-10);
            Assert.Equal(Math.Cos(step), x, 1e-7);
        }
    }

    [Fact]
    public void With_feedthrough_and_delays_the_history_is_put_right()
    {
        // y' = 1.2 y − 0.5 (the y before) + u, and x = y + 0.7 u.
        double[] inputs = Planted.Normal(60, 1, seed: 4).Data;
        var plant = SecondOrder();
        double[] outputs = [.. inputs.Select(u => plant(u).Now + (0.7 * u))];
        var data = new Trajectories([new(Planted.Column(outputs), inputs: Planted.Column(inputs))]);
        var model = Dmd.Fit(
            data,
            new()
            {
                Delays = 1,
                InputDelays = 1,
                Feedthrough = true,
            }
        );
        var controller = new PredictiveController(model, Options(model));

        plant = SecondOrder();
        var rows = Close(controller, Measure, reference: 1, steps: 40);

        Assert.Equal(1, rows[^1].X, 1e-6);

        double Measure(double _, double u)
        {
            double x = plant(u).Next + (0.7 * u);
            Assert.Equal(x, controller.Forecast[0], 1e-9);
            return x;
        }

        static Func<double, (double Now, double Next)> SecondOrder()
        {
            (double Now, double Next) y = (0, 0);
            return u => y = (y.Next, (1.2 * y.Next) - (0.5 * y.Now) + u);
        }
    }

    [Fact]
    public void An_angle_takes_the_short_way_round_and_cannot_be_limited()
    {
        var heading = Scalar(a: 1.0, b: 1.0);
        var model = new KoopmanModel(new Angles([new(Channel: 0, Turn: 360, Lowest: 0)]).AddTo(heading.Parts));
        var rows = Close(new(model, Usual), (x, u) => (x + u + 360.5) % 360, reference: 10, steps: 300, start: 350);

        Assert.DoesNotContain(rows, row => row.X is > 20 and < 350);
        Assert.Equal(10, rows[^1].X, 1e-8);
        var limited = Usual with { Limits = Of("x", (0.0, 90.0)) };
        Assert.Contains(
            "wraps",
            Assert.Throws<KoopmanException>(() => new PredictiveController(model, limited)).Message
        );
    }

    [Fact]
    public void Two_inputs_hold_two_states_and_the_reference_is_in_the_order_of_the_model()
    {
        double[,] b =
        {
            { 1, 0.5 },
            { -0.3, 1 },
        };
        var model = Fit(Planted.R, b, ["p", "q"], ["u", "v"]);
        var track = new Dictionary<string, double> { ["q"] = 3, ["p"] = 1 };
        var controller = new PredictiveController(model, Options(model) with { Track = track });
        double[] x = [0, 0];
        double[] u = [0, 0];
        for (int step = 0; step < 60; step++)
        {
            controller.Step(x, [1, -2], u);
            x = model.Decode(model.Step(model.Encode(x), u));
        }

        Assert.Equal(["p", "q"], controller.Tracked);
        Assert.Equal(1, x[0], 1e-9);
        Assert.Equal(-2, x[1], 1e-9);
    }
}
