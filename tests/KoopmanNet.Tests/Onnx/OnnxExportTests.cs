using System.Text.Json.Nodes;
using KoopmanNet.Numerics;
using KoopmanNet.Onnx;
using KoopmanNet.Tests.Data;
using KoopmanNet.Tests.Storage;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace KoopmanNet.Tests.Onnx;

public sealed class OnnxExportTests : DataFolder
{
    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_forecast_agrees_with_predict_at_any_batch_and_steps(string kind)
    {
        foreach (int every in new[] { 0, 1, 3 })
        {
            using var session = Open(ModelKinds.Get(kind), new() { ReencodeEvery = every });
            foreach (var (batch, steps) in new[] { (1, 1), (3, 50), (7, 2) })
                AssertForecast(session, ModelKinds.Get(kind), batch, steps, every);
        }
    }

    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void The_encoder_operator_and_decoder_chain_to_one_step(string kind)
    {
        var model = ModelKinds.Get(kind);
        using InferenceSession encoder = Open(model, new() { Part = OnnxPart.Encoder }),
            step = Open(model, new() { Part = OnnxPart.Operator });
        using var decoder = Open(model, new() { Part = OnnxPart.Decoder });
        var y = Run(encoder, "observables", Input("state", model.GetFirstState(), 1, model.Delays + 1, 2));
        AssertClose(model.Encode(model.GetFirstState()), y, 1e-5);
        var next = Run(
            step,
            "next",
            NamedOnnxValue.CreateFromTensor("observables", y),
            Input("inputs", ModelKinds.Inputs(model, 1), 1, model.Columns.Inputs.Count)
        );
        AssertClose(
            ModelKinds.Forecast(model, 1),
            Run(decoder, "prediction", NamedOnnxValue.CreateFromTensor("observables", next)),
            1e-4
        );
    }

    [Fact]
    public void A_large_mean_and_an_ill_conditioned_dictionary_cost_only_the_rounding_of_the_output()
    {
        var data = ModelKinds.Pendulum(offset: 1000);
        var monomials = new PolynomialOptions { Degree = 9, Basis = PolynomialBasis.Monomial };
        foreach (
            var model in new[]
            {
                Dmd.Fit(data, new() { Delays = 3 }),
                Edmd.Fit(data, monomials),
                Edmd.Fit(data, new RbfOptions { Bandwidth = 4 }),
            }
        )
        {
            using var session = Open(model);
            // Half a unit in the last place of float32 at 1000 is 3e-5.
            AssertForecast(session, model, 1, 30, 0, tolerance: 5e-5);
        }
    }

    [Fact]
    public void The_export_of_100000_channels_holds_no_square_matrix()
    {
        var model = ModelKinds.Wide();
        Assert.InRange(model.ToOnnx().Length, 1, 6_000_000);
        using var session = Open(model);
        AssertForecast(session, model, 1, 2, 0);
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
            session
                .InputMetadata.Concat(session.OutputMetadata)
                .Select(value =>
                    $"{value.Key} {value.Value.ElementType.Name} [{string.Join(',', value.Value.Dimensions)}]"
                )
        );
        var metadata = session.ModelMetadata.CustomMetadataMap;
        Assert.Equal(["θ", "omega"], JsonNode.Parse(metadata["states"])!.AsArray().GetValues<string>());
        Assert.Equal(
            ("[\"torque\"]", "0.1", "2", "t"),
            (metadata["inputs"], metadata["dt"], metadata["delays"], metadata["time"])
        );
        Assert.Equal(
            model.Spectrum.Eigenvalues.Select(e => e.Value),
            JsonNode
                .Parse(metadata["eigenvalues"])!
                .AsArray()
                .Select(e => new System.Numerics.Complex((double)e!["re"]!, (double)e["im"]!))
        );
    }

    [Fact]
    public void Too_few_rows_of_inputs_are_an_error_and_no_steps_give_no_rows()
    {
        using InferenceSession forced = Open(ModelKinds.Get("linear-inputs")),
            free = Open(ModelKinds.Get("neural"));
        using var quiet = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        var state = Input("state", new double[2], 1, 1, 2);
        Assert.Throws<OnnxRuntimeException>(() =>
            forced.Run([state, Steps(3), Input("inputs", new double[2], 1, 2, 1)], ["prediction"], quiet)
        );
        Assert.Equal([1, 0, 2], Run(free, "prediction", state, Steps(0)).Dimensions.ToArray());
    }

    [Fact]
    public void What_cannot_be_exported_is_refused_by_name_and_writes_nothing()
    {
        Assert.Contains(
            "SineDictionary",
            Assert.Throws<KoopmanException>(() => ModelKinds.Custom().SaveOnnx(PathOf("model.onnx"))).Message
        );
        Assert.Empty(Directory.GetFiles(Folder));
        Assert.Contains("every -1 steps", Refusal(() => ModelKinds.Get("linear").ToOnnx(new() { ReencodeEvery = -1 })));
        Assert.Contains(
            "the encoder",
            Refusal(() => ModelKinds.Get("linear").ToOnnx(new() { ReencodeEvery = 2, Part = OnnxPart.Encoder }))
        );
    }

    [SkippableFact]
    public void Every_graph_passes_the_onnx_checker()
    {
        OnnxOptions[] settings =
        [
            new() { ReencodeEvery = 2 },
            .. Enum.GetValues<OnnxPart>().Select(part => new OnnxOptions { Part = part }),
        ];
        foreach (string kind in ModelKinds.Names)
        {
            foreach (var options in settings)
                File.WriteAllBytes(
                    PathOf($"{kind}-{options.Part}-{options.ReencodeEvery}.onnx"),
                    ModelKinds.Get(kind).ToOnnx(options)
                );
        }
        Assert.Equal(
            $"{ModelKinds.Names.Count * settings.Length}",
            PythonScript.Run(
                """
                import glob, sys, onnx
                paths = glob.glob(sys.argv[1] + "/*.onnx")
                for path in paths:
                    print(path, file=sys.stderr)
                    model = onnx.load(path)
                    onnx.checker.check_model(model, full_check=True)
                    assert [opset.domain for opset in model.opset_import] == [""]
                print(len(paths))
                """,
                Folder
            )
        );
    }

    internal static void AssertForecast(
        InferenceSession session,
        KoopmanModel model,
        int batch,
        int steps,
        int every,
        double? tolerance = null
    )
    {
        double[] first = model.GetFirstState();
        int channels = model.Columns.States.Count,
            controls = model.Columns.Inputs.Count;
        double[,] starts = Mat.Build(batch, first.Length, (b, i) => (float)(first[i] * (1 - (0.1 * b)))).ToArray();
        double[,,] inputs = new double[batch, steps, controls];
        Buffer.BlockCopy(ModelKinds.Inputs(model, batch * steps), 0, inputs, 0, 8 * inputs.Length);
        var expected = model.PredictBatch(starts, steps, inputs, every);
        var actual = Run(
            session,
            "prediction",
            Input("state", starts, batch, model.Delays + 1, channels),
            Steps(steps),
            Input("inputs", inputs, batch, steps, controls)
        );
        Assert.Equal([batch, steps, channels], actual.Dimensions.ToArray());
        AssertClose(expected, actual, tolerance ?? 1e-5 * expected.Cast<double>().Max(Math.Abs));
    }

    private static InferenceSession Open(KoopmanModel model, OnnxOptions? options = null)
    {
        using var settings = new SessionOptions { IntraOpNumThreads = 1 };
        return new(model.ToOnnx(options), settings);
    }

    private static NamedOnnxValue Input(string name, Array values, params int[] shape) =>
        NamedOnnxValue.CreateFromTensor(
            name,
            new DenseTensor<float>(values.Cast<double>().Select(value => (float)value).ToArray(), shape)
        );

    private static NamedOnnxValue Steps(long steps) =>
        NamedOnnxValue.CreateFromTensor("steps", new DenseTensor<long>(new[] { steps }, []));

    private static Tensor<float> Run(InferenceSession session, string output, params NamedOnnxValue[] inputs)
    {
        using var results = session.Run(
            [.. inputs.Where(input => input.Name != "inputs" || input.AsTensor<float>().Length > 0)],
            [output]
        );
        return results[0].AsTensor<float>().Clone();
    }

    private static void AssertClose(Array expected, Tensor<float> actual, double tolerance) =>
        Assert.Equal(expected.Cast<double>(), actual.Select(value => (double)value), (a, b) =>
            Math.Abs(a - b) <= tolerance
        );
}
