using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using KoopmanNet.Data;
using KoopmanNet.Storage;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Data.Fields;

/// <summary>Writes a travelling wave as files, and checks that a model found it.</summary>
public abstract class FieldFolder : ToolFolder
{
    protected const int Times = 100;
    protected const int Rows = 12;
    protected const int Columns = 16;

    protected static double Wave(int t, int y, int x) =>
        Math.Pow(0.99, t) * Math.Sin((0.3 * t) - (0.5 * x)) * Math.Cos(0.2 * y);

    /// <summary>The values of a function at each index of a shape, with the last axis fastest.</summary>
    protected static double[] Values(int[] shape, Func<int[], double> value)
    {
        IEnumerable<int[]> indexes =
        [
            [],
        ];
        foreach (int length in shape)
            indexes = indexes.SelectMany(start => Enumerable.Range(0, length).Select(int[] (i) => [.. start, i]));
        return [.. indexes.Select(value)];
    }

    protected static void AssertClose(double[] expected, double[] actual, double tolerance = 1e-12)
    {
        Assert.Equal(expected.Select(double.IsNaN), actual.Select(double.IsNaN));
        double error = expected.Zip(actual, (a, b) => double.IsNaN(a) ? 0 : Math.Abs(a - b)).Max();
        Assert.InRange(error, 0, tolerance);
    }

    /// <summary>Saves a .npy file. A complex array has one more axis at the end, for its two parts.</summary>
    protected string SaveArray(string name, int[] shape, Func<int[], double> value, bool isComplex = false)
    {
        var bytes = new MemoryStream();
        Npy.WriteHeader(bytes, $"({string.Join(", ", isComplex ? shape[..^1] : shape)},)", isComplex);
        bytes.Write(MemoryMarshal.AsBytes(Values(shape, value).AsSpan()));
        return Save(bytes.ToArray(), name);
    }

    protected string SaveWave(string name = "wave.npy", Func<int[], bool>? isMissing = null) =>
        SaveArray(name, [Times, Rows, Columns], i =>
            isMissing?.Invoke(i) == true ? double.NaN : Wave(i[0], i[1], i[2])
        );

    /// <summary>The shape and the real numbers of an array in a file that the tool wrote.</summary>
    protected (long[] Shape, double[] Values) Load(string name, string variable = "")
    {
        using var catalogue = Formats.Catalogue(new DataFile(PathOf(name)))!;
        var array = catalogue.Arrays.Single(array => array.Variable == variable);
        return (array.Shape, ArraySnapshots.Load(array, name));
    }

    /// <summary>Runs init, and trains its config into the folder "run". Returns what init said.</summary>
    protected string InitAndTrain(string path, params string[] keys)
    {
        string[] settings = [.. keys.SelectMany(key => new[] { "--set", key })];
        string said = Succeeds(["init", path, "--out", "@config.yaml", "--force", .. settings]).Error;
        Succeeds("train", "@config.yaml", "--out", "@run", "--force");
        return said;
    }

    protected JsonNode Inspect() => Succeeds("inspect", "@run", "--json").Json;

    protected void AssertWave(double dt = 1, double tolerance = 1e-12)
    {
        var model = Inspect();
        var eigenvalues = model["eigenvalues"]!.AsArray();
        Assert.Equal(2, eigenvalues.Count);
        Assert.Equal(dt, (double)model["dt"]!, 1e-12);
        Assert.Equal(0.99, (double)eigenvalues[0]!["modulus"]!, tolerance);
        Assert.Equal(0.3 / Math.Tau, dt * (double)eigenvalues[0]!["frequency"]!, tolerance);
    }
}
