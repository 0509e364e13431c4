using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Experiments;

/// <summary>
/// Runs the scripts in experiments/peers on data in a temporary folder. They import only what their user has installed.
/// </summary>
internal sealed class Peers(string python) : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("koopman-peers-").FullName;

    public static Option<string> Python() =>
        new("--python") { Description = "The Python that can import the peers.", DefaultValueFactory = _ => "python3" };

    /// <summary>Saves runs of one length as runs × time × channels, or one run as time × channels.</summary>
    public string Save(string name, Trajectories data)
    {
        string path = Path.Combine(Folder, name + ".npy");
        using var stream = File.Create(path);
        Npy.WriteHeader(
            stream,
            $"({(data.Count > 1 ? $"{data.Count}, " : "")}{data[0].Length}, {data.Columns.States.Count})"
        );
        foreach (var run in data)
            stream.Write(MemoryMarshal.AsBytes(run.X.Flat(0, run.Length)));
        return path;
    }

    public void Save(string name, Mat<double> values)
    {
        using var stream = File.Create(Path.Combine(Folder, name + ".npy"));
        Npy.Write(stream, values);
    }

    /// <summary>Saves runs of any lengths as rows, each of which starts with the number of its run.</summary>
    public string SaveNumberedRows(string name, Trajectories data)
    {
        string path = Path.Combine(Folder, name + ".npy");
        using var stream = File.Create(path);
        Npy.WriteHeader(stream, $"({data.Sum(run => run.Length)}, {1 + data.Columns.States.Count})");
        foreach (var (number, run) in data.Index())
        {
            for (int row = 0; row < run.Length; row++)
                stream.Write(MemoryMarshal.AsBytes<double>([number, .. run.X.Row(row)]));
        }
        return path;
    }

    /// <summary>The JSON on a script's last line, or null, with the reason printed, if it failed.</summary>
    public JsonNode? Run(string script, params string[] args)
    {
        var start = new ProcessStartInfo(python, [Repository.PathOf($"experiments/peers/{script}"), .. args])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        // These would hold OpenBLAS to an older processor's kernels.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode == 0)
            return JsonNode.Parse(output.TrimEnd().Split('\n')[^1]);
        Console.Error.WriteLine($"{script} {args[0]} was left out: {error.Result.TrimEnd().Split('\n')[^1]}");
        return null;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
