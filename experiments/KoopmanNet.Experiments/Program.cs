using System.CommandLine;
using KoopmanNet.Experiments;

var terminal = new Terminal(Console.Out, Console.Error);
var root = new RootCommand("The benchmarks behind the figures in docs/. Run them with nothing else running.")
{
    AllBenchmarks.Create(terminal),
    AccuracyBenchmark.Create(terminal),
    EnginesBenchmark.Create(terminal),
    TrainCommandsBenchmark.Create(terminal),
    JaxBenchmark.Create(terminal),
    ClassicalBenchmark.Create(terminal),
    FieldCommandsBenchmark.Create(terminal),
    CompareBenchmark.Create(terminal),
    MeasuredBenchmark.Create(terminal),
    PlantSpeedBenchmark.Create(terminal),
    PlantsBenchmark.Create(terminal),
    LongForecastBenchmark.Create(terminal),
    TrustBenchmark.Create(terminal),
    ControlBenchmark.Create(terminal),
    CoverageBenchmark.Create(terminal),
    ScalingBenchmark.Create(terminal),
    DlKoopmanBenchmark.Create(terminal),
    KoopmanNet.Experiments.Inference.Create(terminal),
    ExportBenchmark.Create(terminal),
    ReadingBenchmark.Create(terminal),
    StreamingBenchmark.Create(terminal),
    ClusterBenchmark.Create(terminal),
};
return root.Parse(args).Invoke(new() { ProcessTerminationTimeout = null });
