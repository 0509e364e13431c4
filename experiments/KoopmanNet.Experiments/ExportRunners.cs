using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using KoopmanNet.Analysis;
using KoopmanNet.Export;
using KoopmanNet.Onnx;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace KoopmanNet.Experiments;

/// <summary>Exports a model of one input and one output, and runs each export as its user would.</summary>
internal sealed class ExportRunners(KoopmanModel model, Peers peers)
{
    private delegate void ForecastInDouble(double[] state, double[] inputs, int steps, [Out] double[] prediction);

    private delegate void ForecastInFloat(float[] state, float[] inputs, int steps, [Out] float[] prediction);

    public double[] Onnx(CheckStart start)
    {
        int outputs = model.Parts.Layout.OutputSize;
        using var session = new InferenceSession(model.ToOnnx());
        NamedOnnxValue[] tensors =
        [
            Rows("state", start.State[..outputs]),
            Rows("past_inputs", start.State[outputs..]),
            Rows("inputs", start.Inputs),
            NamedOnnxValue.CreateFromTensor("steps", new DenseTensor<long>(new long[] { start.Steps }, [])),
        ];
        using var results = session.Run([.. tensors.Where(tensor => session.InputMetadata.ContainsKey(tensor.Name))]);
        return [.. results[0].AsTensor<float>().Select(value => (double)value)];

        static NamedOnnxValue Rows(string name, double[] values) =>
            NamedOnnxValue.CreateFromTensor(name, new DenseTensor<float>(Floats(values), [1, values.Length, 1]));
    }

    /// <summary>The forecast function of the C export, built as a shared library.</summary>
    public Func<CheckStart, double[]> C(ExportPrecision precision, params string[] flags)
    {
        string folder = Compile(CCompiler.Find(null)!, precision, [.. flags, "-shared", "-fPIC", "-omodel.so", "-lm"]);
        nint library = NativeLibrary.Load(Path.Combine(folder, "model.so"));
        nint function = NativeLibrary.GetExport(library, "koopman_model_forecast");
        if (precision == ExportPrecision.Float64)
        {
            var inDouble = Marshal.GetDelegateForFunctionPointer<ForecastInDouble>(function);
            return start =>
            {
                double[] rows = new double[start.Steps];
                inDouble(start.State, start.Inputs, start.Steps, rows);
                return rows;
            };
        }
        var inFloat = Marshal.GetDelegateForFunctionPointer<ForecastInFloat>(function);
        return start =>
        {
            float[] rows = new float[start.Steps];
            inFloat(Floats(start.State), Floats(start.Inputs), start.Steps, rows);
            return Array.ConvertAll(rows, value => (double)value);
        };
    }

    /// <summary>The rows under one of the masters of run_fmpy.py, or null if FMPy is missing.</summary>
    public double[]? Fmu(CheckStart start, string master)
    {
        string unit = Path.Combine(peers.Folder, "model.fmu");
        string request = Path.Combine(peers.Folder, "start.json");
        if (!File.Exists(unit))
            model.ExportFmu(unit);
        File.WriteAllText(request, JsonSerializer.Serialize(start));
        return peers.Run("run_fmpy.py", unit, request, master)?.Deserialize<double[]>();
    }

    /// <summary>
    /// The bytes of code and constants, and a bound on the stack: the frames of all functions that a step can reach,
    /// added up. Null without the compiler.
    /// </summary>
    public (long Flash, long Stack)? OnCortexM4(ExportPrecision precision)
    {
        if (CCompiler.Find("arm-none-eabi-gcc -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16") is not { } compiler)
            return null;
        string folder = Compile(compiler, precision, ["-Os", "-c", "-fstack-usage"]);
        var size = new ProcessStartInfo("arm-none-eabi-size", [Path.Combine(folder, "koopman_model.o")])
        {
            RedirectStandardOutput = true,
        };
        using var process = Process.Start(size)!;
        string text = process.StandardOutput.ReadToEnd().Split('\n')[1].Split('\t')[0];

        // Each line is a function, its frame in bytes, and the kind of frame.
        var frames = File.ReadLines(Path.Combine(folder, "koopman_model.su")).Select(line => line.Split('\t'));
        string[] others = model.ReencodeEvery > 0 ? ["_start", "_forecast"] : ["_start", "_forecast", "encode"];
        var reached = frames.Where(frame => !others.Any(name => frame[0].EndsWith(name, StringComparison.Ordinal)));
        return (Number(text), reached.Sum(frame => Number(frame[1])));

        static long Number(string digits) => long.Parse(digits, CultureInfo.InvariantCulture);
    }

    private static float[] Floats(double[] values) => Array.ConvertAll(values, value => (float)value);

    private string Compile(CCompiler compiler, ExportPrecision precision, string[] flags)
    {
        string folder = Path.Combine(peers.Folder, Path.GetRandomFileName());
        model.ExportC(folder, new() { Precision = precision });
        return compiler.Run(folder, ["koopman_model.c", .. flags]) is { } complaint
            ? throw new InvalidOperationException(complaint)
            : folder;
    }
}
