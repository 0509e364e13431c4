using KoopmanNet.Models;
using KoopmanNet.Numerics;
using KoopmanNet.Tests.Storage;

namespace KoopmanNet.Tests.Prediction;

public class ForecastJacobianTests
{
    private const int Steps = 7;

    public static TheoryData<string> Kinds =>
        [
            "linear-inputs",
            "polynomial-pod-inputs-delays",
            "neural-tanh-inputs-delays",
            "plant-past-inputs",
            "plant-feedthrough",
            "plant-polynomial",
            "plant-bilinear-bagged",
            "plant-bypass",
            "plant-saturated",
            "plant-neural",
        ];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void It_is_the_derivative_of_the_forecast_under_any_reencoding(string kind)
    {
        foreach (int period in new[] { 0, 1, 3 })
            AssertDerivative(ModelKinds.Get(kind).WithReencoding(period));
    }

    [Fact]
    public void It_holds_for_a_decoder_too_wide_to_differentiate_at_once() =>
        AssertDerivative(PlantedPlants.Random(new(40, 1, 0), InputEffect.Neural));

    [Fact]
    public void It_holds_for_angles_that_wrap()
    {
        var angles = new Angles([new(Channel: 1, Turn: 0.37, Lowest: 0)]);
        var model = new KoopmanModel(angles.AddTo(ModelKinds.Get("plant-neural").Parts)).WithReencoding(2);

        Assert.Equal([0, 0.37], model.GetTurns());
        AssertDerivative(model);
    }

    [Fact]
    public void A_Jacobian_of_the_wrong_size_is_refused()
    {
        var model = PlantedPlants.Bilinear();
        var error = Assert.Throws<KoopmanException>(() =>
            model.LinearizeForecast([1], new double[3], [0, 0, 0], new double[8])
        );
        Assert.Contains("Give it 9", error.Message);
    }

    private static void AssertDerivative(KoopmanModel model)
    {
        const double Step = 1e-5;
        double[] inputs = Mat.From(ModelKinds.Inputs(model, Steps)).Data;
        double[] rows = new double[Steps * model.Columns.States.Count];
        var jacobian = new Mat<double>(rows.Length, inputs.Length);

        model.LinearizeForecast(model.GetFirstState(), rows, inputs, jacobian.Data);

        Planted.Close(Forecast(0, by: 0), Mat.Column(rows), 1e-12);
        for (int j = 0; j < inputs.Length; j++)
        {
            // A central difference is good to about the square of its step.
            var difference = Forecast(j, Step).Minus(Forecast(j, -Step)).Times(0.5 / Step);
            Planted.Close(difference, jacobian.ColRange(j, 1), 1e-8);
        }

        Mat<double> Forecast(int moved, double by)
        {
            var forecast = new Mat<double>(rows.Length, 1);
            double[] changed = [.. inputs.Select((value, j) => j == moved ? value + by : value)];
            model.PredictInto(model.GetFirstState(), forecast.Data, changed);
            return forecast;
        }
    }
}
