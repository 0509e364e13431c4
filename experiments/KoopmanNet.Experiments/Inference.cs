using System.CommandLine;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using KoopmanNet.Numerics;
using KoopmanNet.Onnx;
using Microsoft.ML.OnnxRuntime;
using Perfolizer.Horology;

// BenchmarkDotNet needs a public, unsealed class, and calls its clean-up itself.
#pragma warning disable CS1591, CA1001

namespace KoopmanNet.Experiments;

/// <summary>
/// Forecasts with models/pendulum.koopman, beside ONNX Runtime on its export with buffers bound in advance.
/// </summary>
public class Inference
{
    private const int Steps = 50;
    private const int Batch = 10_000;

    private readonly KoopmanModel model = KoopmanModel.Load(Repository.PathOf("models/pendulum.koopman"));
    private readonly double[] start = [1, 0];
    private readonly double[] rows = new double[Steps * 2];
    private readonly double[] row = new double[2];
    private readonly double[,] starts = Mat.Build(Batch, 2, (i, j) => (float)Math.Sin(i * (j + 1.0))).ToArray();
    private Session? session;

    [Benchmark]
    public void One() => model.PredictInto(start, rows);

    [Benchmark]
    public double[,,] Many() => model.PredictBatch(starts, Steps);

    [Benchmark]
    public void Near() => model.PredictAt(start, 1.5 * model.Dt, row);

    [Benchmark]
    public void Far() => model.PredictAt(start, 1_000_000.5 * model.Dt, row);

    [Benchmark]
    public void OneInOnnx() => session!.Run();

    [Benchmark]
    public void ManyInOnnx() => session!.Run();

    // One forecast is too small to share between threads. A session lives only for its own case, since its idle threads
    // spin.
    [GlobalSetup(Target = nameof(OneInOnnx))]
    public void OpenOne() => session = new(model, Mat.Row(start).ToArray(), threads: 1);

    [GlobalSetup(Target = nameof(ManyInOnnx))]
    public void OpenMany() => session = new(model, starts, Environment.ProcessorCount);

    [GlobalCleanup]
    public void Close() => session?.Dispose();

    internal static Command Create(Terminal terminal)
    {
        var command = new Command("inference", "Forecasts in .NET beside ONNX Runtime, on the same neural model.");
        command.SetAction(_ => Run(terminal));
        return command;
    }

    private static void Run(Terminal terminal)
    {
        var job = Job
            .Default.WithToolchain(InProcessEmitToolchain.Instance)
            .WithWarmupCount(4)
            .WithIterationCount(12)
            .WithIterationTime(TimeInterval.FromMilliseconds(250));
        var config = ManualConfig
            .CreateEmpty()
            .AddJob(job)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath(Repository.PathOf("artifacts/inference"))
            .WithOptions(ConfigOptions.DisableLogFile);
        var summary = BenchmarkRunner.Run<Inference>(config);
        var reports = summary.Reports.ToDictionary(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name);
        terminal.Table([
            ["work", "KoopmanNet, µs", "bytes allocated", "ONNX Runtime, µs", "ratio", "target"],
            Row($"one forecast of {Steps} steps", nameof(One), nameof(OneInOnnx), "2"),
            Row($"{Batch:N0} forecasts of {Steps} steps", nameof(Many), nameof(ManyInOnnx), "1"),
            Row("one row, 1.5 steps ahead", nameof(Near)),
            Row("one row, 1,000,000.5 steps ahead", nameof(Far)),
        ]);

        string[] Row(string work, string ours, string? theirs = null, string target = "")
        {
            double ourTime = MedianMicroseconds(ours);
            double? theirTime = theirs is null ? null : MedianMicroseconds(theirs);
            long? allocated = reports[ours].GcStats.GetBytesAllocatedPerOperation(reports[ours].BenchmarkCase);
            return [work, $"{ourTime:N2}", $"{allocated:N0}", $"{theirTime:N2}", $"{theirTime / ourTime:F1}", target];
        }

        double MedianMicroseconds(string name)
        {
            if (reports.GetValueOrDefault(name)?.ResultStatistics is not { } nanoseconds)
                throw new InvalidOperationException($"{name} did not run. Build with -c Release.");
            return nanoseconds.Median / 1000;
        }
    }

    private sealed class Session : IDisposable
    {
        private static readonly string[] InputNames = ["state", "steps"];
        private static readonly string[] OutputNames = ["prediction"];

        private readonly InferenceSession session;
        private readonly RunOptions run = new();
        private readonly OrtValue[] inputs;
        private readonly OrtValue[] outputs;

        public Session(KoopmanModel model, double[,] starts, int threads)
        {
            int batch = starts.GetLength(0);
            float[] result = new float[batch * Steps * 2];
            using var options = new SessionOptions { IntraOpNumThreads = threads };
            session = new(model.ToOnnx(), options);
            inputs =
            [
                OrtValue.CreateTensorValueFromMemory(Mat.From(starts).As<float>().Data, [batch, 1, 2]),
                OrtValue.CreateTensorValueFromMemory<long>([Steps], []),
            ];
            outputs = [OrtValue.CreateTensorValueFromMemory(result, [batch, Steps, 2])];
            Run();
            var expected = model.PredictBatch(starts, Steps).Cast<double>();
            bool agrees = expected.Zip(result).All(pair => Math.Abs(pair.First - pair.Second) < 1e-4);
            if (!agrees)
                throw new InvalidOperationException("The two forecasts differ.");
        }

        public void Run() => session.Run(run, InputNames, inputs, OutputNames, outputs);

        public void Dispose()
        {
            foreach (var owned in (IDisposable[])[.. inputs, .. outputs, run, session])
                owned.Dispose();
        }
    }
}
