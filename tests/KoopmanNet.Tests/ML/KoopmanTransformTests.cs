using KoopmanNet.ML;
using KoopmanNet.Tests.Prediction;
using KoopmanNet.Tests.Storage;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace KoopmanNet.Tests.ML;

public sealed class KoopmanTransformTests
{
    private readonly MLContext ml = new(seed: 0);

    [Fact]
    public void A_pipeline_gains_encoded_and_forecast_columns_that_a_trainer_can_use()
    {
        var model = ModelKinds.Get("polynomial");
        Row[] rows =
        [
            .. Enumerable
                .Range(0, 200)
                .Select(i => new Row
                {
                    Angle = MathF.Sin(i),
                    Omega = Math.Cos(3 * i),
                    Label = MathF.Pow(MathF.Sin(i), 2),
                }),
        ];
        var data = ml.Data.LoadFromEnumerable(rows);
        var output = ml
            .Transforms.CopyColumns("θ", "Angle")
            .Append(ml.Transforms.Koopman(model, new() { Steps = 5 }))
            .Append(
                ml.Regression.Trainers.Sdca(
                    new()
                    {
                        FeatureColumnName = "Encoded",
                        NumberOfThreads = 1,
                        MaximumNumberOfIterations = 50,
                        L2Regularization = 1e-4f,
                    }
                )
            )
            .Fit(data)
            .Transform(data);
        Assert.Equal(
            ["Angle", "omega", "Label", "θ", "Encoded", "Forecast", "Score"],
            output.Schema.Select(column => column.Name)
        );
        Assert.Equal(
            rows.Select(row => Floats(model.Predict([row.Angle, row.Omega], 5).States)),
            output.GetColumn<float[]>("Forecast")
        );
        Assert.Equal(
            rows.Select(row => Floats(model.Encode([row.Angle, row.Omega]))),
            output.GetColumn<float[]>("Encoded")
        );
        Assert.InRange(ml.Regression.Evaluate(output).RSquared, 0.95, 1);
    }

    [Fact]
    public void Past_inputs_and_the_row_for_feedthrough_come_in_the_input_columns()
    {
        // Two past rows, two steps and one row more.
        var model = PlantedPlants.Random(new(1, 2, 0, 2, Feedthrough: true), InputEffect.Neural);
        var row = new PlantRow
        {
            Output = 0.5,
            First = [1, 2, 3, 4, 5],
            Second = [-1, -2, -3, -4, -5],
        };
        double[] state = [0.5, 1, -1, 2, -2];
        double[] expected = new double[2];
        model.PredictInto(state, expected, [3, -3, 4, -4, 5, -5]);
        var data = ml.Data.LoadFromEnumerable([row]);
        var output = ml.Transforms.Koopman(model, new() { Steps = 2 }).Fit(data).Transform(data);
        Assert.Equal(Floats(expected), output.GetColumn<float[]>("Forecast").Single());
        Assert.Equal(Floats(model.Encode(state, [3, -3])), output.GetColumn<float[]>("Encoded").Single());
        var refusal = Assert.Throws<KoopmanException>(() => ml.Transforms.Koopman(model).Fit(data));
        Assert.Contains("needs 4: the input's value at each step, after those of the 2 rows", refusal.Message);
    }

    [Fact]
    public void Delays_and_inputs_come_from_whole_vectors_or_from_a_vector_for_each_name()
    {
        var model = ModelKinds.Get("polynomial-pod-inputs-delays");
        var row = new History
        {
            Angle = [0.1, 0.2, 0.3],
            Omega = [1, 0.9, 0.8],
            Torque = [1, -1],
            State = [0.1, 1, 0.2, 0.9, 0.3, 0.8],
        };
        float[] expected = Floats(
            model
                .Predict(
                    row.State,
                    2,
                    new()
                    {
                        Inputs = new double[,]
                        {
                            { 1 },
                            { -1 },
                        },
                        ReencodeEvery = 1,
                    }
                )
                .States
        );
        KoopmanTransformOptions byName = new() { Steps = 2, ReencodeEvery = 1 };
        foreach (var options in new[] { byName, byName with { StateColumn = "State", InputsColumn = "torque" } })
        {
            using var engine = ml.Model.CreatePredictionEngine<History, Output>(
                ml.Transforms.Koopman(model, options).Fit(ml.Data.LoadFromEnumerable([row]))
            );
            Assert.Equal(expected, engine.Predict(row).Forecast);
        }
    }

    [Fact]
    public void A_missing_value_gives_a_missing_forecast()
    {
        var data = ml.Data.LoadFromEnumerable([new Row { Angle = float.NaN }]);
        var output = ml
            .Transforms.CopyColumns("θ", "Angle")
            .Append(ml.Transforms.Koopman(ModelKinds.Get("linear"), new() { ForecastColumn = "Next" }))
            .Fit(data)
            .Transform(data);
        Assert.Equal([float.NaN, float.NaN], output.GetColumn<float[]>("Next").Single());
    }

    [Fact]
    public void Schema_errors_name_the_column()
    {
        IDataView rows = ml.Data.LoadFromEnumerable([new Row()]),
            histories = ml.Data.LoadFromEnumerable([new History()]);
        var step = ml.Transforms.Koopman(ModelKinds.Get("linear"));
        Assert.Contains("no column 'θ'", Refusal(() => step.Fit(rows)));
        Assert.Contains(
            "no column 'θ'",
            Refusal(() => ml.Transforms.CopyColumns("other", "Angle").Append(step).Fit(rows))
        );
        Assert.Contains(
            "'θ' is of type String",
            Refusal(() => ml.Transforms.Conversion.ConvertType("θ", "Angle", DataKind.String).Append(step).Fit(rows))
        );
        Assert.Contains("'θ' has 3 numbers a row, but the model needs 1", Refusal(() => step.Fit(histories)));
        var forced = ModelKinds.Get("polynomial-pod-inputs-delays");
        Assert.Contains(
            "'torque' has 2 numbers a row, but the model needs 9",
            Refusal(() => ml.Transforms.Koopman(forced, new() { Steps = 9 }).Fit(histories))
        );
        var fitted = ml.Transforms.Koopman(forced, new() { Steps = 2 }).Fit(histories);
        Assert.Contains("no column 'θ'", Refusal(() => fitted.Transform(rows)));
    }

    [Fact]
    public void Saving_a_pipeline_over_a_file_leaves_one_that_loads_and_gives_the_same_columns()
    {
        var model = ModelKinds.Get("polynomial");
        var rows = Enumerable
            .Range(0, 50)
            .Select(i => new Row
            {
                Angle = MathF.Sin(i),
                Omega = Math.Cos(3 * i),
                Label = i,
            });
        var data = ml.Data.LoadFromEnumerable(rows);
        var pipeline = ml
            .Transforms.CopyColumns("θ", "Angle")
            .Append(
                ml.Transforms.Koopman(
                    model,
                    new()
                    {
                        Steps = 7,
                        ReencodeEvery = 2,
                        ForecastColumn = "Next",
                    }
                )
            )
            .Append(ml.Regression.Trainers.OnlineGradientDescent(featureColumnName: "Next"))
            .Fit(data);
        string path = Path.GetTempFileName();
        File.WriteAllText(path, "an earlier model");
        ml.Model.Save(pipeline, data.Schema, path);
        var loaded = new MLContext().Model.Load(path, out _);
        File.Delete(path);

        var expected = pipeline.Transform(data);
        var actual = loaded.Transform(data);
        Assert.Equal(expected.Schema.Select(c => (c.Name, c.Type)), actual.Schema.Select(c => (c.Name, c.Type)));
        Assert.Equal(expected.GetColumn<float[]>("Encoded"), actual.GetColumn<float[]>("Encoded"));
        Assert.Equal(expected.GetColumn<float[]>("Next"), actual.GetColumn<float[]>("Next"));
        Assert.Equal(expected.GetColumn<float>("Score"), actual.GetColumn<float>("Score"));
    }

    private static string Refusal(Action act) => Assert.Throws<KoopmanException>(act).Message;

    private static float[] Floats(Array values) => [.. values.Cast<double>().Select(value => (float)value)];

    private sealed class Row
    {
        public float Angle { get; set; }

        [ColumnName("omega")]
        public double Omega { get; set; }

        public float Label { get; set; }
    }

    private sealed class History
    {
        [ColumnName("θ"), VectorType(3)]
        public double[] Angle { get; set; } = [];

        [ColumnName("omega"), VectorType(3)]
        public double[] Omega { get; set; } = [];

        [ColumnName("torque"), VectorType(2)]
        public float[] Torque { get; set; } = [];

        [VectorType(6)]
        public double[] State { get; set; } = [];
    }

    private sealed class Output
    {
        public float[] Forecast { get; set; } = [];
    }

    private sealed class PlantRow
    {
        [ColumnName("x0")]
        public double Output { get; init; }

        [ColumnName("u0"), VectorType(5)]
        public double[] First { get; init; } = [];

        [ColumnName("u1"), VectorType(5)]
        public double[] Second { get; init; } = [];
    }
}
