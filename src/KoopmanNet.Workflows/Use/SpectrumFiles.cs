using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Files;
using KoopmanNet.Workflows.Output;

namespace KoopmanNet.Workflows.Use;

/// <summary>
/// Writes a model's operator and spectrum as CSV files, and the modes of a field as arrays too. Eigenpairs are numbered
/// from 0, in the order of `inspect`.
/// </summary>
internal sealed class SpectrumFiles(KoopmanModel model, double[]? residuals, Trajectories? data)
{
    private const int ValuesAtOnce = 1 << 18;

    private readonly Spectrum spectrum = model.Spectrum;

    /// <summary>Checks every path before it writes any, and returns the names of the files.</summary>
    public string[] Write(string folder, OutputGuard guard)
    {
        var files = Files().ToList();
        foreach (var (name, _) in files)
            guard.Require(Path.Combine(folder, name), SpectrumOutputs.KindOf(name));
        ArrayFormat[] formats = ModeArrays.Suit(model.Columns) ? [ArrayFormat.Npz, ArrayFormat.NetCdf] : [];
        foreach (var format in formats)
            guard.Require(Path.Combine(folder, ModesIn(format)), format.Kind);

        foreach (var format in formats)
            AtomicFile.Write(Path.Combine(folder, ModesIn(format)), stream =>
                format.Write(stream, ModeArrays.Of(model))
            );
        foreach (var (name, write) in files)
        {
            AtomicFile.Write(Path.Combine(folder, name), stream =>
            {
                using var text = new StreamWriter(stream);
                write(new CsvOutput(text));
            });
        }
        return [.. files.Select(file => file.Name), .. formats.Select(ModesIn)];
    }

    private static string ModesIn(ArrayFormat format) => "modes" + format.Extension;

    private static void WriteMatrix(CsvOutput csv, Mat<double> matrix)
    {
        for (int row = 0; row < matrix.Rows; row++)
            csv.Numbers(matrix.Row(row)).EndRow();
    }

    private IEnumerable<(string Name, Action<CsvOutput> Write)> Files()
    {
        var dynamics = model.Parts.Dynamics;
        yield return ("K.csv", csv => WriteMatrix(csv, dynamics.K));
        if (dynamics.Inputs > 0)
            yield return ("B.csv", csv => WriteMatrix(csv, dynamics.B));
        yield return ("eigenvalues.csv", WriteEigenvalues);
        yield return ("amplitudes.csv", WriteAmplitudes);
        yield return ("modes.csv", WriteModes);
        if (data is not null)
            yield return ("eigenfunctions.csv", csv => WriteEigenfunctions(csv, data));
    }

    private IEnumerable<string> ComplexColumns(string stem) =>
        Enumerable.Range(0, spectrum.Eigenvalues.Count).SelectMany(i => new[] { $"{stem}{i}_re", $"{stem}{i}_im" });

    private void WriteEigenvalues(CsvOutput csv)
    {
        csv.Row(["re", "im", "modulus", "growth_rate", "frequency", "residual"]);
        foreach (var (i, eigenvalue) in spectrum.Eigenvalues.Index())
        {
            csv.Parts(eigenvalue.Value).Numbers([eigenvalue.Modulus, eigenvalue.GrowthRate, eigenvalue.Frequency]);
            csv.FiniteOrEmpty(residuals?[i] ?? double.NaN).EndRow();
        }
    }

    private void WriteAmplitudes(CsvOutput csv)
    {
        csv.Row(["re", "im"]);
        foreach (var amplitude in spectrum.GetAmplitudes())
            csv.Parts(amplitude).EndRow();
    }

    private void WriteModes(CsvOutput csv)
    {
        csv.Row(["channel", .. ComplexColumns("mode")]);
        var modes = spectrum.GetModes();
        foreach (var (channel, name) in model.Columns.States.Index())
        {
            csv.Text(name);
            for (int mode = 0; mode < modes.GetLength(0); mode++)
                csv.Parts(modes[mode, channel]);
            csv.EndRow();
        }
    }

    /// <summary>A row for each state. With delays, that is each row which has its history.</summary>
    private void WriteEigenfunctions(CsvOutput csv, Trajectories runs)
    {
        csv.Row([model.Columns.Trajectory ?? "run", model.Columns.Time ?? "t", .. ComplexColumns("phi")]);
        var index = new IndexText(model, runs.Columns, dataKeys: []);
        var layout = model.Parts.Layout;
        int history = layout.History;
        int block = Math.Max(1, ValuesAtOnce / Math.Max(layout.EncoderSize, spectrum.Eigenvalues.Count));
        foreach (var run in history == 0 ? runs.WholeRuns() : runs.AtStep(model.Dt).Grid.Runs)
        {
            var source = runs[run.Source];
            for (int first = history; first < run.X.Rows; first += block)
            {
                int count = Math.Min(block, run.X.Rows - first);
                var states = layout.EncoderRows(run.Slice(first - history, history + count, model.Dt));
                var values = spectrum.Eigenfunctions(states.ToArray());
                for (int i = 0; i < count; i++)
                {
                    int row = first + i;
                    double time = history == 0 ? source.TimeOf(row, model.Dt) : run.Start + (row * model.Dt);
                    index.Write(csv.Text(source.Name ?? $"{run.Source}"), time);
                    for (int eigenpair = 0; eigenpair < values.GetLength(1); eigenpair++)
                        csv.Parts(values[i, eigenpair]);
                    csv.EndRow();
                }
            }
        }
    }
}
