using System.Numerics;
using System.Text.Json.Nodes;
using KoopmanNet.Numerics;
using KoopmanNet.Onnx;
using KoopmanNet.Tests.Data;
using KoopmanNet.Tests.Storage;
using Microsoft.ML.OnnxRuntime;
using Onnx;

namespace KoopmanNet.Tests.Onnx;

public sealed class OnnxExportTests : DataFolder
{
    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_forecast_agrees_with_predict_at_any_batch_and_steps(string kind)
    {
        var model = ModelKinds.Get(kind);
        foreach (int every in new[] { 0, 1, 3 })
        {
            using var runner = new OnnxRunner(model, new() { ReencodeEvery = every });
            foreach (var (batch, steps) in new[] { (1, 1), (3, 50), (7, 2) })
                AssertForecast(runner, model, batch, steps, every);
        }
    }

    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void In_float64_the_forecast_agrees_to_rounding(string kind)
    {
        var model = ModelKinds.Get(kind);
        foreach (int every in new[] { 0, 3 })
        {
            var options = new OnnxOptions { ReencodeEvery = every, Precision = ExportPrecision.Float64 };
            using var runner = new OnnxRunner(model, options);
            // The Fourier features magnify rounding about a million times.
            AssertForecast(runner, model, 3, 50, every, tolerance: kind == "fourier" ? 1e-8 : 1e-10);
        }
    }

    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_step_fed_back_is_the_forecast(string kind)
    {
        var model = ModelKinds.Get(kind);
        double[] inputs = [.. ModelKinds.Inputs(model, 10).Cast<double>()];
        foreach (int every in new[] { 0, 1, 4 })
        {
            double[] expected = new double[10 * model.Columns.States.Count];
            model.PredictInto(model.GetFirstState(), expected, inputs, every);
            var options = new OnnxOptions
            {
                Part = OnnxPart.Step,
                ReencodeEvery = every,
                Precision = ExportPrecision.Float64,
            };
            using var runner = new OnnxRunner(model, options);
            AssertClose(expected, runner.Steps(model.GetFirstState(), inputs, 10), 1e-10);
        }
    }

    [Theory]
    [InlineData("plant-neural")]
    [InlineData("polynomial-pod-inputs-delays")]
    [InlineData("neural-relu")]
    public void The_step_in_float32_has_no_control_flow_and_no_float64(string kind)
    {
        var model = ModelKinds.Get(kind);
        var options = new OnnxOptions { Part = OnnxPart.Step };
        var graph = ModelProto.Parser.ParseFrom(model.ToOnnx(options)).Graph;
        Assert.DoesNotContain(graph.Node, node => node.OpType is "Loop" or "If" or "Cast");
        Assert.DoesNotContain(graph.Initializer, tensor => tensor.DataType == (int)TensorProto.Types.DataType.Double);
        using var runner = new OnnxRunner(model, options);
        double[] inputs = [.. ModelKinds.Inputs(model, 20).Cast<double>()];
        AssertClose(ModelKinds.Forecast(model), runner.Steps(model.GetFirstState(), inputs, 20), 2e-5);
    }

    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_encoder_operator_and_decoder_chain_to_one_step(string kind)
    {
        var model = ModelKinds.Get(kind);
        using var encoder = new OnnxRunner(model, new() { Part = OnnxPart.Encoder });
        using var step = new OnnxRunner(model, new() { Part = OnnxPart.Operator });
        using var decoder = new OnnxRunner(model, new() { Part = OnnxPart.Decoder });
        var inputs = Mat.From(ModelKinds.Inputs(model, 1));
        var values = encoder.States(Mat.Row(model.GetFirstState()));
        values["inputs"] = inputs.Row(0).ToArray();
        values["observables"] = encoder.Run(values)["observables"];
        AssertClose(model.Encode(model.GetFirstState(), inputs.Row(0)), values["observables"], 1e-5);
        values["observables"] = step.Run(values)["next"];
        values["inputs"] = inputs.Row(inputs.Rows - 1).ToArray();
        AssertClose(ModelKinds.Forecast(model, 1), decoder.Run(values)["prediction"], 1e-4);
    }

    [Fact]
    public void A_large_mean_and_an_ill_conditioned_dictionary_cost_only_the_rounding_of_the_output()
    {
        var data = ModelKinds.Pendulum(offset: 1000);
        KoopmanModel[] models =
        [
            Dmd.Fit(data, new() { Delays = 3 }),
            Edmd.Fit(data, new PolynomialOptions { Degree = 9, Basis = PolynomialBasis.Monomial }),
            Edmd.Fit(data, new RbfOptions { Bandwidth = 4 }),
        ];
        foreach (var model in models)
        {
            using var runner = new OnnxRunner(model);
            // Half a unit in the last place of float32 at 1000 is 3e-5.
            AssertForecast(runner, model, 1, 30, 0, tolerance: 5e-5);
        }
    }

    [Theory]
    [InlineData("delays", OnnxPart.Forecast)]
    [InlineData("fourier", OnnxPart.Forecast)]
    [InlineData("fourier", OnnxPart.Step)]
    [InlineData("plant-neural", OnnxPart.Forecast)]
    [InlineData("plant-neural", OnnxPart.Step)]
    public void The_check_foretells_the_error_in_ONNX_Runtime(string kind, OnnxPart part)
    {
        var model =
            kind == "delays"
                ? Dmd.Fit(KoopmanNet.Data.Systems.Simulate("pendulum", 20), new() { Delays = 3 })
                : ModelKinds.Get(kind);
        var options = new OnnxOptions { Part = part };
        double foretold = model.ExportOnnx(PathOf("model.onnx"), options).Error;
        using var runner = new OnnxRunner(model, options);
        var real = ExportCheck.Of(model, data: null, workOfStep: 1, reencodeEvery: 0, start =>
            part == OnnxPart.Step
                ? runner.Steps(start.State, start.Inputs, start.Steps)
                : runner.Forecast(Mat.Row(start.State), start.Inputs, start.Steps)
        );
        // The runtime adds up in another order.
        Assert.InRange(real.Error, foretold / 4, foretold * 4);
    }

    [Fact]
    public void The_export_of_100000_channels_holds_no_square_matrix()
    {
        var model = ModelKinds.Wide();
        Assert.InRange(model.ToOnnx().Length, 1, 6_000_000);
        using var runner = new OnnxRunner(model);
        AssertForecast(runner, model, 1, 2, 0);
    }

    [Fact]
    public void The_graph_declares_the_contract_and_its_metadata()
    {
        var model = ModelKinds.Get("polynomial-pod-inputs-delays");
        model.SaveOnnx(PathOf("model.onnx"));
        Assert.Equal(model.ToOnnx(), File.ReadAllBytes(PathOf("model.onnx")));
        using var session = new InferenceSession(PathOf("model.onnx"));
        Assert.Equal(
            ["state Single [-1,3,2]", "steps Int64 []", "inputs Single [-1,-1,1]", "prediction Single [-1,-1,2]"],
            Tensors(session)
        );
        var metadata = session.ModelMetadata.CustomMetadataMap;
        Assert.Equal(["θ", "omega"], JsonNode.Parse(metadata["states"])!.AsArray().GetValues<string>());
        Assert.Equal(
            ("[\"torque\"]", "0.1", "2", "t"),
            (metadata["inputs"], metadata["dt"], metadata["delays"], metadata["time"])
        );
        var eigenvalues = JsonNode.Parse(metadata["eigenvalues"])!.AsArray();
        Assert.Equal(model.Values(), eigenvalues.Select(e => new Complex((double)e!["re"]!, (double)e["im"]!)));
    }

    [Fact]
    public void Past_inputs_are_a_tensor_of_their_own()
    {
        using var runner = new OnnxRunner(
            ModelKinds.Get("plant-neural"),
            new() { Precision = ExportPrecision.Float64 }
        );
        Assert.Equal(["state Double [-1,3,2]", "past_inputs Double [-1,3,2]"], Tensors(runner.Session).Take(2));
        var metadata = runner.Session.ModelMetadata.CustomMetadataMap;
        Assert.Equal(
            ("3", "neural", "true"),
            (metadata["input_delays"], metadata["input_effect"], metadata["feedthrough"])
        );
    }

    [Fact]
    public void Too_few_rows_of_inputs_are_an_error_and_no_steps_give_no_rows()
    {
        using var forced = new OnnxRunner(ModelKinds.Get("linear-inputs"));
        Assert.Throws<OnnxRuntimeException>(() => forced.Forecast(new(1, 2), new double[2], 3));
        using var direct = new OnnxRunner(ModelKinds.Get("plant-feedthrough"));
        Assert.Throws<OnnxRuntimeException>(() => direct.Forecast(new(1, 4), new double[3], 3));
        Assert.Empty(direct.Forecast(new(1, 4), new double[1], 0));
        using var free = new OnnxRunner(ModelKinds.Get("neural"));
        Assert.Empty(free.Forecast(new(1, 2), [], 0));
    }

    [Fact]
    public void What_cannot_be_exported_is_refused_by_name_and_writes_nothing()
    {
        var model = ModelKinds.Get("linear");
        Assert.Contains("SineDictionary", Refusal(() => ModelKinds.Custom().ExportOnnx(PathOf("model.onnx"))));
        Assert.Empty(Directory.GetFiles(Folder));
        Assert.Contains("every -1 steps", Refusal(() => model.ToOnnx(new() { ReencodeEvery = -1 })));
        Assert.Contains(
            "the encoder",
            Refusal(() => model.ToOnnx(new() { ReencodeEvery = 2, Part = OnnxPart.Encoder }))
        );
        Assert.Contains("Float32, Float64", Refusal(() => model.ToOnnx(new() { Precision = (ExportPrecision)7 })));
    }

    [SkippableFact]
    public void Every_graph_passes_the_onnx_checker()
    {
        OnnxOptions[] settings =
        [
            new() { ReencodeEvery = 2, Precision = ExportPrecision.Float64 },
            .. Enum.GetValues<OnnxPart>().Select(part => new OnnxOptions { Part = part }),
        ];
        foreach (string kind in ModelKinds.Names)
        {
            foreach (var (i, options) in settings.Index())
                File.WriteAllBytes(PathOf($"{kind}-{i}.onnx"), ModelKinds.Get(kind).ToOnnx(options));
        }
        const string Script = """
            import glob, sys, onnx
            paths = glob.glob(sys.argv[1] + "/*.onnx")
            for path in paths:
                print(path, file=sys.stderr)
                model = onnx.load(path)
                onnx.checker.check_model(model, full_check=True)
                assert [opset.domain for opset in model.opset_import] == [""]
            print(len(paths))
            """;
        Assert.Equal($"{ModelKinds.Names.Count * settings.Length}", PythonScript.RunInConda(Script, Folder));
    }

    [SkippableFact]
    public void Forecasts_and_steps_run_in_the_reference_evaluator()
    {
        const int Steps = 5;
        var cases = new JsonArray();
        foreach (string kind in ModelKinds.Names)
        {
            Add(kind, OnnxPart.Forecast, 0, Steps);
            Add(kind, OnnxPart.Forecast, 2, Steps);
            Add(kind, OnnxPart.Step, 2, 1);
        }
        const string Script = """
            import json, sys, numpy as np
            from onnx.reference import ReferenceEvaluator
            worst = 0
            for case in json.load(open(sys.argv[1])):
                print(case["path"], file=sys.stderr)
                graph = ReferenceEvaluator(case["path"])
                feeds = {name: np.array([case[name]] * 2, dtype=np.float64) for name in graph.input_names}
                if "steps" in feeds:
                    feeds["steps"] = np.array(case["steps"], dtype=np.int64)
                (rows,) = graph.run(["prediction"], feeds)
                worst = max(worst, np.nan_to_num(np.abs(rows[1] - case["expected"]).max(), nan=1))
            print(worst)
            """;
        string worst = PythonScript.RunInConda(Script, Save(cases.ToJsonString(), "cases.json"));
        Assert.InRange(double.Parse(worst, System.Globalization.CultureInfo.InvariantCulture), 0, 1e-10);

        void Add(string kind, OnnxPart part, int every, int steps)
        {
            var model = ModelKinds.Get(kind);
            var layout = model.Parts.Layout;
            string path = PathOf($"{cases.Count}-{kind}.onnx");
            var options = new OnnxOptions
            {
                Part = part,
                ReencodeEvery = every,
                Precision = ExportPrecision.Float64,
            };
            model.SaveOnnx(path, options);
            double[] state = model.GetFirstState();
            var inputs = ModelKinds.Inputs(model, steps);
            var forecast = model.Predict(state, steps, new() { Inputs = inputs, ReencodeEvery = every });
            cases.Add(
                new JsonObject
                {
                    ["path"] = path,
                    ["steps"] = steps,
                    ["state"] = Rows(state[..layout.OutputSize], layout.Channels),
                    ["past_inputs"] = Rows(state[layout.OutputSize..], layout.Inputs),
                    ["inputs"] = Rows(inputs, layout.Inputs),
                    ["observables"] = Numbers(new double[model.Parts.Dynamics.Side]),
                    ["age"] = Numbers([0]),
                    ["expected"] = Rows(forecast.States, layout.Channels),
                }
            );
        }

        static JsonArray Rows(Array values, int width) =>
            [.. values.Cast<double>().Chunk(Math.Max(width, 1)).Select(Numbers)];
        static JsonArray Numbers(double[] values) => [.. values.Select(value => (JsonNode)value)];
    }

    /// <summary>The starts are numbers that float32 holds exactly, so that the graph alone is measured.</summary>
    internal static void AssertForecast(
        OnnxRunner runner,
        KoopmanModel model,
        int batch,
        int steps,
        int every,
        double? tolerance = null
    )
    {
        var layout = model.Parts.Layout;
        double[] first = model.GetFirstState();
        var starts = Mat.Build(batch, first.Length, (b, i) => (float)(first[i] * (1 - (0.1 * b))));
        var inputs = new double[batch, layout.InputRows(steps), layout.Inputs];
        Buffer.BlockCopy(ModelKinds.Inputs(model, batch * (steps + 1)), 0, inputs, 0, sizeof(double) * inputs.Length);
        var expected = model.PredictBatch(starts.ToArray(), steps, inputs, every);
        double[] actual = runner.Forecast(starts, [.. inputs.Cast<double>()], steps);
        AssertClose(expected, actual, tolerance ?? 1e-5 * expected.Cast<double>().Max(Math.Abs));
    }

    private static IEnumerable<string> Tensors(InferenceSession session) =>
        session
            .InputMetadata.Concat(session.OutputMetadata)
            .Select(tensor =>
                $"{tensor.Key} {tensor.Value.ElementType.Name} [{string.Join(',', tensor.Value.Dimensions)}]"
            );

    private static void AssertClose(Array expected, double[] actual, double tolerance) =>
        Planted.Close(Mat.Row([.. expected.Cast<double>()]), Mat.Row(actual), tolerance);
}
