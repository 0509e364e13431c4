using KoopmanNet.Data;
using KoopmanNet.Models;
using KoopmanNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static KoopmanNet.Tests.Planted;

namespace KoopmanNet.Tests.Prediction;

public sealed class PlantForecastTests
{
    public static TheoryData<int, int, bool, InputEffect> Forms =>
        new()
        {
            { 0, 0, false, InputEffect.Bilinear },
            { 0, 0, true, InputEffect.Linear },
            { 1, 4, false, InputEffect.Neural },
            { 5, 2, true, InputEffect.Bilinear },
            { 3, 3, true, InputEffect.Neural },
        };

    [Fact]
    public void Past_inputs_act_after_the_dead_time()
    {
        var forecast = PlantedPlants.DeadTime(2).Predict([1, 10, 20], 4, new() { Inputs = Column(30, 40, 50, 60) });
        Close(Column(10.9, 29.81, 56.829, 91.1461), forecast.States, 1e-13);
    }

    [Fact]
    public void A_bilinear_input_scales_the_state()
    {
        var model = PlantedPlants.Bilinear();
        Close(Column(-1, -1.25, -0.4375), model.Predict([-0.8], 3, new() { Inputs = Column(1, 1, -2) }).States, 1e-15);
        Assert.Equal(InputEffect.Bilinear, model.InputEffect);
        Assert.Equal([1], model.GetOperatingInput());
    }

    [Fact]
    public void Feedthrough_takes_one_more_row_of_inputs()
    {
        var model = PlantedPlants.Feedthrough();
        var options = new ForecastOptions { Inputs = Column(1, 3, -1) };
        Close(Column(9, 2.5), model.Predict([6], 2, options).States, 0);
        Close(Column(2.5, 6, 9), model.Predict([6], [1.0, 0, 0.5], options).States, 0);
        Assert.Contains("give 4", Assert.Throws<KoopmanException>(() => model.Predict([6], 3, options)).Message);
        Assert.Contains("Encode(state, input)", Assert.Throws<KoopmanException>(() => model.Encode([6])).Message);
        Assert.Contains("Decode(observables, input)", Assert.Throws<KoopmanException>(() => model.Decode([6])).Message);
    }

    [Fact]
    public void A_bad_start_is_refused_by_the_name_of_its_input()
    {
        var model = PlantedPlants.DeadTime(2);
        var options = new ForecastOptions { Inputs = Column(0) };
        Assert.Contains("2 rows before", Assert.Throws<KoopmanException>(() => model.Predict([1], 1, options)).Message);
        Assert.Contains(
            "'u0' is NaN",
            Assert.Throws<KoopmanException>(() => model.Predict([1, 0, double.NaN], 1, options)).Message
        );
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Every_way_of_forecasting_agrees_with_single_steps(
        int delays,
        int inputDelays,
        bool feedthrough,
        InputEffect effect
    )
    {
        // More steps than a block holds, and a batch that does not fill its vectors.
        const int Steps = 140;
        const int Batch = 11;
        var layout = new StateLayout(2, 2, delays, inputDelays, feedthrough);
        var model = PlantedPlants.Random(layout, effect, side: 19, width: 21);
        var starts = Normal(Batch, layout.Size, 1);
        var inputs = new double[Batch, layout.InputRows(Steps), 2];
        Normal(1, inputs.Length, 2).Data.CopyTo(Blas.Flatten<double>(inputs));
        foreach (int period in new[] { 0, 1, 3, 131 })
        {
            var batch = model.PredictBatch(starts.ToArray(), Steps, inputs, period);
            foreach (int member in new[] { 0, Batch - 1 })
            {
                var own = Mat.Build(layout.InputRows(Steps), 2, (i, j) => inputs[member, i, j]);
                var expected = StepByStep(model, starts.Row(member).ToArray(), own, Steps, period);
                var options = new ForecastOptions { Inputs = own.ToArray(), ReencodeEvery = period };
                Close(expected.ToArray(), model.Predict(starts.Row(member), Steps, options).States, 1e-13);
                Close(expected, Mat.Build(Steps, 2, (i, j) => batch[member, i, j]), 1e-13);
                var picked = model.Predict(starts.Row(member), [Steps * model.Dt, 2 * model.Dt], options);
                Close(expected.RowRange(Steps - 1, 1).Above(expected.RowRange(1, 1)).ToArray(), picked.States, 1e-13);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void The_derivatives_are_those_of_central_differences(
        int delays,
        int inputDelays,
        bool feedthrough,
        InputEffect effect
    )
    {
        var model = PlantedPlants.Random(new(3, 2, delays, inputDelays, feedthrough), effect);
        double[] y = Normal(1, 5, 1).Data;
        double[] u = [-0.7, 1.3];
        var slopes = model.Linearize(y, u);
        Same(slopes.A, moved => model.Step(moved, u), y);
        Same(slopes.B, moved => model.Step(y, moved), u);
        Same(slopes.C, moved => model.Decode(moved, u), y);
        Same(slopes.D, moved => model.Decode(y, moved), u);
        Assert.InRange((model.Linearize(y, model.GetOperatingInput()).A - model.GetKMatrix()).L1Norm(), 0, 1e-16);

        static void Same(Matrix<double> jacobian, Func<double[], double[]> function, double[] at)
        {
            const double Step = 1e-5;
            var differences = Mat.Build(jacobian.RowCount, at.Length, (i, j) =>
                (Moved(j, Step)[i] - Moved(j, -Step)[i]) / (2 * Step)
            );
            Close(differences, jacobian.ToMat(), 1e-9);

            double[] Moved(int j, double by) => function([.. at.Select((value, i) => i == j ? value + by : value)]);
        }
    }

    [Fact]
    public void Each_bag_of_a_bilinear_model_steps_with_its_own_gain()
    {
        var model = PlantedPlants.BaggedBilinear();
        // From y = (1, 0), the inputs (2, -1) are 1.5 and 0 from the centre. A row of a bag is [K B N₁ N₂].
        var bags = model.Parts.Ensemble!.Operators;
        double[] firsts = [.. Enumerable.Range(0, 40).Select(i => bags.Row(2 * i).ToArray()).Select(FirstChannel)];
        var forecast = model.Predict([1, 0], 1, new() { Inputs = Mat.Row([2, -1]).ToArray(), Intervals = true });
        var expected = Interval.Of(firsts, 0.9, forecast.States[0, 0]);
        Assert.Equal(expected.Lower, forecast.Lower![0, 0], 1e-14);
        Assert.Equal(expected.Upper, forecast.Upper![0, 0], 1e-14);

        static double FirstChannel(double[] row) => row[0] + (2 * row[2]) - row[3] + (1.5 * row[4]);
    }

    [Fact]
    public void Past_inputs_go_round_the_dictionary() =>
        Assert.Equal([1, 2, 3, 4, 9, 6, 7, 8], PlantedPlants.LiftedBesidePastInputs().Encode([4, 6, 7, 8]));

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_forecast_taken_in_pieces_is_the_whole_one(
        int delays,
        int inputDelays,
        bool feedthrough,
        InputEffect effect
    )
    {
        var layout = new StateLayout(2, 2, delays, inputDelays, feedthrough);
        var model = PlantedPlants.Random(layout, effect);
        var inputs = Normal(layout.InputRows(28), 2, 1);
        foreach (int period in new[] { 0, 1, 5 })
        {
            double[] whole = new double[56];
            model.PredictInto(model.GetFirstState(), whole, inputs.Data, period);
            var running = new RunningForecast(model.Parts, model.GetFirstState(), period);
            var pieces = new Mat<double>(28, 2);
            for (int steps = 1; steps <= 7; steps++)
            {
                int done = steps * (steps - 1) / 2;
                running.Advance(inputs.Flat(done, layout.InputRows(steps)), pieces.Flat(done, steps));
            }
            Close(new(whole, 28, 2), pieces, 1e-14);
        }
    }

    [Fact]
    public void Blocks_hold_the_rows_the_intervals_and_the_warnings_of_the_whole_forecast()
    {
        const int Steps = 30_000;
        var model = PlantedPlants.BaggedBilinear();
        var options = new ForecastOptions { Inputs = Normal(Steps, 2, 1).ToArray(), Intervals = true };
        var request = new ForecastRequest(model, [1, 0], Steps, options);
        var whole = request.Whole();
        Forecast[] blocks = [.. request.Blocks()];
        Assert.True(blocks.Length > 1);
        Assert.Equal(whole.Times, blocks.SelectMany(block => block.Times));
        Assert.Equal(whole.Upper!.Cast<double>(), blocks.SelectMany(block => block.Upper!.Cast<double>()));
        Assert.Equal(whole.Warnings, blocks.SelectMany(block => block.Warnings));
    }

    [Fact]
    public void The_spectrum_takes_off_the_whole_effect_of_the_inputs()
    {
        var model = PlantedPlants.Bilinear();
        var inputs = Normal(30, 1, 1).ToArray();
        double[] states = [1, .. model.Predict([1], 29, new() { Inputs = inputs }).States.Cast<double>()];
        var data = new Trajectories([new(Column(states), inputs: inputs)], model.Dt);
        Assert.InRange(model.Spectrum.Residuals(data)[0], 0, 1e-15);
    }

    [Fact]
    public void Eigenfunctions_with_feedthrough_read_the_row_and_its_input()
    {
        var spectrum = PlantedPlants.Feedthrough().Spectrum;
        Assert.Equal(4, spectrum.Eigenfunctions(Mat.Row([6, 1]).ToArray())[0, 0]);
        Assert.Equal(1, spectrum.GetModes()[0, 0]);
        Assert.Contains("needs 2", Assert.Throws<KoopmanException>(() => spectrum.Eigenfunctions(Column(6))).Message);
    }

    /// <summary>The definition of a forecast, on lists of all the rows so far.</summary>
    private static Mat<double> StepByStep(KoopmanModel model, double[] start, Mat<double> inputs, int steps, int period)
    {
        int outputSize = 2 * (model.Delays + 1);
        List<double> outputs = [.. start[..outputSize]];
        List<double> applied = [.. start[outputSize..]];
        double[] y = [];
        for (int step = 0; step < steps; step++)
        {
            var input = inputs.Row(step);
            if (step == 0 || (period > 0 && step % period == 0))
                y = model.Encode([.. outputs.TakeLast(outputSize), .. applied.TakeLast(2 * model.InputDelays)], input);
            y = model.Step(y, input);
            applied.AddRange(input);
            outputs.AddRange(model.Decode(y, inputs.Row(model.Feedthrough ? step + 1 : step)));
        }
        return new([.. outputs.Skip(outputSize)], steps, 2);
    }
}
