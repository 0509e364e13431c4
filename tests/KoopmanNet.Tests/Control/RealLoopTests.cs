using KoopmanNet.Control;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;
using static KoopmanNet.Tests.Control.Loops;

namespace KoopmanNet.Tests.Control;

/// <summary>What a real loop relies on: limits, bridging, no allocation, and refusals before it starts.</summary>
public class RealLoopTests
{
    private static readonly ControlOptions Usual = Options(FirstOrder);

    public static TheoryData<string> Kinds => ForecastJacobianTests.Kinds;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void No_limit_is_passed_whatever_is_measured_or_asked(string kind)
    {
        double[] troubles = [double.NaN, double.NegativeInfinity, double.MaxValue, 1e150, -1e9];
        var model = ModelKinds.Get(kind).WithReencoding(4);
        var controller = new PredictiveController(model, Limited(model));
        var rng = new Rng(3);
        double[] inputs = new double[model.Columns.Inputs.Count];
        for (int step = 0; step < 200; step++)
        {
            double[] before = [.. inputs];
            controller.Step([.. model.Columns.States.Select(_ => Draw())], [Draw()], inputs);

            Assert.All(inputs, value => Assert.InRange(value, -0.7, 0.3));
            Assert.All(inputs.Zip(before), pair => Assert.InRange(pair.First - pair.Second, -0.1, 0.2));
        }

        double Draw() => rng.Below(25) == 0 ? troubles[rng.Below(troubles.Length)] : rng.Normal();
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_step_allocates_nothing_once_warm(string kind)
    {
        var model = ModelKinds.Get(kind).WithReencoding(4);
        var controller = new PredictiveController(model, Limited(model) with { Iterations = 3 });
        var rows = Planted.Normal(60, model.Columns.States.Count, seed: 1).Times(0.3);
        rows[45, 0] = double.NaN;
        double[] inputs = new double[model.Columns.Inputs.Count];
        long before = 0;
        for (int step = 0; step < rows.Rows; step++)
        {
            if (step == 30)
                before = GC.GetAllocatedBytesForCurrentThread();
            controller.Step(rows.Row(step), [Math.Sin(step)], inputs);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Fact]
    public void Missing_measurements_are_bridged_with_the_load_that_was_learned()
    {
        var controller = new PredictiveController(FirstOrder, Usual);
        double x = 0;
        double[] u = [0];
        for (int step = 0; step < 340; step++)
        {
            bool isBlind = step >= 300;
            var status = controller.Step([isBlind ? double.NaN : x], [step < 310 ? 1 : -1], u);
            x = (0.9 * x) + u[0] + 0.2;
            Assert.Equal(isBlind ? ControlStatus.Bridged : ControlStatus.Ok, status);
        }

        Assert.Equal(-1, x, 1e-8);
    }

    [Fact]
    public void It_waits_for_a_first_measurement_and_starts_again_after_a_reset()
    {
        var controller = new PredictiveController(FirstOrder, Usual with { Limits = Of("u", (2.0, 5.0)) });
        double[] u = [0];
        Assert.Equal(ControlStatus.Waiting, controller.Step([double.NaN], [30], u));
        Assert.Equal(2, u[0]);

        var first = Close(controller, (x, u) => (0.8 * x) + u, reference: 20, steps: 30);
        controller.Reset();
        Assert.Equal(first, Close(controller, (x, u) => (0.8 * x) + u, reference: 20, steps: 30));
    }

    [Fact]
    public void It_recovers_from_a_measurement_that_overflows()
    {
        var controller = new PredictiveController(FirstOrder, Usual with { Limits = Of("u", (-1.0, 1.0)) });
        var before = Close(controller, (x, u) => (0.9 * x) + u, reference: 1, steps: 40);
        double[] held = [0];

        Assert.Equal(ControlStatus.Failed, controller.Step([1e300], [1], held));
        Assert.Equal(0.1, held[0], 1e-8);
        var after = Close(controller, (x, u) => (0.9 * x) + u, reference: 1, steps: 40, start: before[^1].X);
        Assert.All(after, row => Assert.Equal(1, row.X, 1e-8));
    }

    [Fact]
    public void One_wild_measurement_does_not_stay_in_the_offsets()
    {
        static double Plant(double x, double u) => (0.9 * x) + u;
        var controller = new PredictiveController(FirstOrder, Usual with { Limits = Of("u", (-1.0, 1.0)) });
        double x = Close(controller, Plant, reference: 1, steps: 40)[^1].X;
        double[] u = [0];

        controller.Step([-9999], [1], u);
        var after = Close(controller, Plant, reference: 1, steps: 20, start: Plant(x, u[0]));

        Assert.Equal(1, after[^1].X, 1e-6);
    }

    [Fact]
    public void A_sensor_that_is_read_at_every_third_step_leaves_no_offset()
    {
        var controller = new PredictiveController(FirstOrder, Usual);
        double x = 0;
        double[] u = [0];
        for (int step = 0; step < 400; step++)
        {
            controller.Step([step % 3 == 0 ? x : double.NaN], [1], u);
            x = (0.9 * x) + u[0] + 0.2;
        }

        Assert.Equal(1, x, 1e-9);
    }

    [Fact]
    public void Wrong_options_are_refused_by_name()
    {
        Refused("track names 'y', but the model's states are: x", Usual with { Track = Of("y", 1.0) });
        Refused("No state is tracked", Usual with { Track = Of("x", 0.0) });
        Refused("effort names 'x'", Usual with { Effort = Of("x", 1.0) });
        Refused("rate gives 'u' the weight -1", Usual with { Rate = Of("u", -1.0) });
        Refused("limits names 'v'", Usual with { Limits = Of("v", (0.0, 1.0)) });
        Refused("no value can meet", Usual with { Limits = Of("u", (1.0, -1.0)) });
        Refused("no value can meet", Usual with { Limits = Of("x", (double.NaN, 1.0)) });
        Refused("never stand still", Usual with { RateLimits = Of("u", (0.1, 0.2)) });
        Refused("initial gives 'u' the value 3", Usual with { Limits = Of("u", (0.0, 1.0)), Initial = Of("u", 3.0) });
        Refused("horizon is 0, but must be from 1 to 500", Usual with { Horizon = 0 });
        Refused("iterations is 0", Usual with { Iterations = 0 });
        Refused("offset_steps is -1", Usual with { OffsetSteps = -1 });
        Refused("no inputs", Usual, ModelKinds.Get("linear"));

        static void Refused(string reason, ControlOptions options, KoopmanModel? model = null) =>
            Assert.Contains(
                reason,
                Assert.Throws<KoopmanException>(() => new PredictiveController(model ?? FirstOrder, options)).Message
            );
    }

    [Fact]
    public void Arguments_of_the_wrong_length_are_refused()
    {
        var controller = new PredictiveController(FirstOrder, Usual);
        Assert.Throws<KoopmanException>(() => controller.Step([1, 2], [1], new double[1]));
        Assert.Throws<KoopmanException>(() => controller.Step([1], [], new double[1]));
        Assert.Throws<KoopmanException>(() => controller.Step([1], [1], new double[2]));
    }

    private static ControlOptions Limited(KoopmanModel model)
    {
        var limits = model.Columns.Inputs.ToDictionary(name => name, _ => (-0.7, 0.3));
        limits[model.Columns.States[^1]] = (-0.5, 0.5);
        return Options(model) with
        {
            Limits = limits,
            RateLimits = model.Columns.Inputs.ToDictionary(name => name, _ => (-0.1, 0.2)),
        };
    }
}
