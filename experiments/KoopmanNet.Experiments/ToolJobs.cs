using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Experiments;

/// <summary>Runs the tool in processes of its own, on files in a temporary folder.</summary>
internal sealed class ToolJobs : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("koopman-jobs-").FullName;
    private int runs;

    public string PathOf(string name) => Path.Combine(folder, name);

    public void Save(string name, Mat<double> values)
    {
        using var stream = File.Create(PathOf(name));
        Npy.Write(stream, values);
    }

    /// <summary>Runs of a built-in system as one array, with no column to tell them apart.</summary>
    public void Save(string name, string system, int count, int seed)
    {
        var data = Systems.Simulate(system, count, seed);
        double[] values = [.. data.SelectMany(run => run.X.Flat(0, run.Length).ToArray())];
        Save(name, new(values, data.Sum(run => run.Length), data.Columns.States.Count));
    }

    public long Bytes(string pattern) => Directory.GetFiles(folder, pattern).Sum(path => new FileInfo(path).Length);

    /// <summary>Runs a command on a config.</summary>
    /// <param name="command">train, compare or sweep.</param>
    /// <param name="config">The config's text.</param>
    /// <param name="ranks">If given, the command runs under mpirun, with one core for each rank.</param>
    /// <param name="heap">A cap on the managed memory, in bytes.</param>
    /// <param name="watch">Sees each line of progress.</param>
    public Finished Run(
        string command,
        string config,
        int? ranks = null,
        long? heap = null,
        Action<string, Process>? watch = null
    )
    {
        string output = NewFolder();
        File.WriteAllText(PathOf("config.yaml"), config);
        var start = Start([command, PathOf("config.yaml"), "--out", output], ranks);
        if (heap is not null)
            start.Environment["DOTNET_GCHeapHardLimit"] = $"{heap:x}";
        return Measure(start, command == "sweep" ? Path.Combine(output, "best") : output, watch);
    }

    /// <summary>Trains from a config file, with some of its keys set as by --set.</summary>
    public Finished Train(string config, params IEnumerable<string> settings)
    {
        string output = NewFolder();
        var flags = settings.SelectMany(setting => new[] { "--set", setting });
        return Measure(Start(["train", config, "--out", output, .. flags]), output);
    }

    /// <summary>Writes the config that init proposes for a file, and returns its path.</summary>
    public string Init(string file, string setting)
    {
        string config = NewFolder() + ".yaml";
        Measure(Start(["init", file, "--set", setting, "--out", config]), folder);
        return config;
    }

    /// <summary>A size of a process in bytes, or 0 if it has just ended.</summary>
    public static long Memory(int id, Func<Process, long> size)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return size(process);
        }
        catch (Exception e) when (e is ArgumentException or InvalidOperationException or Win32Exception)
        {
            return 0;
        }
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private static ProcessStartInfo Start(string[] arguments, int? ranks = null)
    {
        const string OnThisMachine =
            "mpirun --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader "
            + "--mca oob_tcp_if_include lo --bind-to none";
        string[] launcher = ranks is null ? [] : [.. OnThisMachine.Split(' '), "-n", $"{ranks}"];
        string[] words = [.. launcher, "dotnet", typeof(Tool).Assembly.Location, .. arguments];
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        if (ranks is not null)
            start.Environment["DOTNET_PROCESSOR_COUNT"] = "1";
        return start;
    }

    private static Finished Measure(ProcessStartInfo start, string output, Action<string, Process>? watch = null)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        List<string> lines = [];
        process.ErrorDataReceived += (_, line) =>
        {
            lines.Add(line.Data ?? "");
            watch?.Invoke(line.Data ?? "", process);
        };
        process.BeginErrorReadLine();
        process.BeginOutputReadLine();
        long peak = 0;
        while (!process.WaitForExit(50))
            peak = Math.Max(peak, Memory(process.Id, running => running.PeakWorkingSet64));
        process.WaitForExit();

        string log = string.Join('\n', lines);
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{string.Join(' ', start.ArgumentList)} failed:\n{log}");
        return new(output, clock.Elapsed.TotalSeconds, peak, log);
    }

    private string NewFolder() => PathOf($"run{runs++}");

    /// <summary>
    /// A run folder, the time from the start of its process to the end, and the peak of its resident memory.
    /// </summary>
    internal sealed record Finished(string Folder, double Seconds, long Peak, string Log)
    {
        public double TestMse => (double)Metrics["test"]!["mse"]!;

        public double TrainSeconds => (double)Metrics["train_seconds"]!;

        public string ModelFile => Path.Combine(Folder, "model.koopman");

        public KoopmanModel Model => KoopmanModel.Load(ModelFile);

        private JsonNode Metrics => JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "metrics.json")))!;

        /// <summary>How far an eigenvalue is, at most, from the nearest of another run.</summary>
        public double Distance(Finished other)
        {
            var theirs = other.Model.Spectrum.Eigenvalues;
            return Model.Spectrum.Eigenvalues.Max(e => theirs.Min(f => (e.Value - f.Value).Magnitude));
        }
    }
}
