using KoopmanNet.Numerics;
using KoopmanNet.Onnx;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace KoopmanNet.Tests.Onnx;

/// <summary>Runs a model's graph in ONNX Runtime on flat arrays, whatever its precision.</summary>
internal sealed class OnnxRunner : IDisposable
{
    private readonly KoopmanModel model;

    public OnnxRunner(KoopmanModel model, OnnxOptions? options = null)
    {
        this.model = model;
        using var settings = new SessionOptions { IntraOpNumThreads = 1 };
        Session = new(model.ToOnnx(options), settings);
    }

    public InferenceSession Session { get; }

    /// <summary>The tensors "state" and "past_inputs" of some states, a row for each.</summary>
    public Dictionary<string, double[]> States(Mat<double> states)
    {
        var layout = model.Parts.Layout;
        return new()
        {
            ["state"] = states.ColRange(0, layout.OutputSize).Copy().Data,
            ["past_inputs"] = states.ColRange(layout.OutputSize, layout.PastInputSize).Copy().Data,
        };
    }

    /// <summary>Takes from <paramref name="values"/> the inputs that the graph declares.</summary>
    public Dictionary<string, double[]> Run(Dictionary<string, double[]> values, int batch = 1, long steps = 0)
    {
        using var quiet = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        using var results = Session.Run([.. Session.InputMetadata.Keys.Select(Tensor)], Session.OutputNames, quiet);
        return results.ToDictionary(result => result.Name, Numbers);

        NamedOnnxValue Tensor(string name)
        {
            if (name == "steps")
                return NamedOnnxValue.CreateFromTensor(name, new DenseTensor<long>(new[] { steps }, []));
            double[] numbers = values[name];
            int[] shape = [batch, .. Session.InputMetadata[name].Dimensions[1..]];
            if (shape[1] < 0)
                shape[1] = numbers.Length / batch / shape[2];
            if (Session.InputMetadata[name].ElementType == typeof(double))
                return NamedOnnxValue.CreateFromTensor(name, new DenseTensor<double>(numbers, shape));
            float[] floats = Array.ConvertAll(numbers, number => (float)number);
            return NamedOnnxValue.CreateFromTensor(name, new DenseTensor<float>(floats, shape));
        }

        static double[] Numbers(DisposableNamedOnnxValue result) =>
            result.Value is Tensor<double> doubles
                ? [.. doubles]
                : [.. result.AsTensor<float>().Select(x => (double)x)];
    }

    /// <summary>The rows of the graph of a whole forecast.</summary>
    public double[] Forecast(Mat<double> states, double[] inputs, int steps)
    {
        var values = States(states);
        values["inputs"] = inputs;
        return Run(values, states.Rows, steps)["prediction"];
    }

    /// <summary>The rows of the graph of one step, with its outputs fed back.</summary>
    public double[] Steps(double[] state, double[] inputs, int steps)
    {
        var layout = model.Parts.Layout;
        var values = States(Mat.Row(state));
        values["observables"] = new double[model.Parts.Dynamics.Side];
        values["age"] = [0];
        List<double> rows = [];
        for (int step = 0; step < steps; step++)
        {
            values["inputs"] = inputs.AsSpan(step * layout.Inputs, layout.InputRows(1) * layout.Inputs).ToArray();
            var results = Run(values);
            rows.AddRange(results["prediction"]);
            foreach (var (name, value) in results)
                values[name.Replace("next_", "", StringComparison.Ordinal)] = value;
        }
        return [.. rows];
    }

    public void Dispose() => Session.Dispose();
}
