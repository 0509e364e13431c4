using System.Numerics;
using System.Text.Json.Nodes;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Data.Logs;

/// <summary>Writes logs of a decaying rotation, and checks that init and train alone recover it.</summary>
public abstract class LogFolder : ToolFolder
{
    protected const int Rows = 300;

    /// <summary>The eigenvalue for one step: 0.9416 + 0.3059i.</summary>
    protected static readonly Complex Rotation = Complex.FromPolarCoordinates(Math.Exp(-0.01), Math.PI / 10);

    protected static readonly DateTime FirstDay = new(2024, 3, 5);

    /// <summary>The config that init wrote last.</summary>
    protected string Config => File.ReadAllText(PathOf("config.yaml"));

    /// <summary>The two states after some steps.</summary>
    protected static double A(double step) => Complex.Pow(Rotation, step).Real;

    protected static double B(double step) => Complex.Pow(Rotation, step).Imaginary;

    protected static string Lines(string head, Func<int, FormattableString> row, int rows = Rows) =>
        Lines(head, Enumerable.Range(0, rows), row);

    protected static string Lines(string head, IEnumerable<int> steps, Func<int, FormattableString> row) =>
        head + "\n" + string.Concat(steps.Select(step => FormattableString.Invariant(row(step)) + "\n"));

    protected static string[] Names(JsonNode model, string key) =>
        [.. model[key]!.AsArray().Select(name => (string)name!)];

    /// <summary>Requires the rotation among the eigenvalues, and the step.</summary>
    protected static void HasRotation(JsonNode model, double dt, double tolerance = 1e-9)
    {
        Assert.Equal(dt, (double)model["dt"]!, 1e-9 * dt);
        var eigenvalues = model["eigenvalues"]!.AsArray().Select(e => new Complex((double)e!["re"]!, (double)e["im"]!));
        Assert.InRange(eigenvalues.Min(eigenvalue => (eigenvalue - Rotation).Magnitude), 0, tolerance);
    }

    /// <summary>Runs init on a file, and returns what it said.</summary>
    protected string Init(string text, params string[] settings) => InitOn(Save(text), settings);

    protected string InitOn(string path, params string[] settings) =>
        Succeeds([
            "init",
            path,
            "--out",
            "@config.yaml",
            "--force",
            .. settings.SelectMany(s => new[] { "--set", s }),
        ]).Error;

    /// <summary>Trains the last config, and describes the model.</summary>
    protected JsonNode Train()
    {
        Succeeds("train", "@config.yaml", "--out", "@run", "--force", "--set", "model.observables=linear");
        return Succeeds("inspect", "@run", "--json").Json;
    }

    /// <summary>Requires that a file gives the rotation in two states, and returns what init said.</summary>
    protected string GivesRotation(string text, double dt, double tolerance = 1e-9)
    {
        string said = Init(text);
        var model = Train();
        HasRotation(model, dt, tolerance);
        Assert.Equal(2, Names(model, "states").Length);
        return said;
    }
}
