using System.Numerics;
using KoopmanNet.Data;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;
using KoopmanNet.Workflows.Files;

namespace KoopmanNet.Workflows.Output;

/// <summary>Writes a model's operator and spectrum as CSV files. Eigenpairs are numbered from 0, in the order of `inspect`.</summary>
internal static class SpectrumFiles
{
    private const int ValuesAtOnce = 1 << 18;

    /// <summary>Returns the names of the files.</summary>
    public static List<string> Write(
        string folder,
        KoopmanModel model,
        double[]? residuals,
        Trajectories? data,
        OutputGuard guard
    )
    {
        Dictionary<string, Action<Stream>> files = [];
        var spectrum = model.Spectrum;
        int count = spectrum.Eigenvalues.Count;
        Save("K.csv", [], csv => Matrix(csv, model.Parts.Dynamics.K));
        if (model.Parts.Dynamics.Inputs > 0)
            Save("B.csv", [], csv => Matrix(csv, model.Parts.Dynamics.B));
        Save("eigenvalues.csv", ["re", "im", "modulus", "growth_rate", "frequency", "residual"], csv =>
        {
            foreach (var (i, e) in spectrum.Eigenvalues.Index())
            {
                Pair(csv, e.Value).Number(e.Modulus).Number(e.GrowthRate).Number(e.Frequency);
                (
                    residuals is not null && double.IsFinite(residuals[i]) ? csv.Number(residuals[i]) : csv.Text("")
                ).EndRow();
            }
        });
        Save("amplitudes.csv", ["re", "im"], csv =>
            Array.ForEach(spectrum.GetAmplitudes(), amplitude => Pair(csv, amplitude).EndRow())
        );
        Save("modes.csv", ["channel", .. Parts("mode")], csv =>
        {
            var modes = spectrum.GetModes();
            foreach (var (channel, name) in model.Columns.States.Index())
                Enumerable.Range(0, count).Aggregate(csv.Text(name), (row, i) => Pair(row, modes[i, channel])).EndRow();
        });
        if (data is not null)
            Save(
                "eigenfunctions.csv",
                [model.Columns.Trajectory ?? "run", model.Columns.Time ?? "t", .. Parts("phi")],
                csv => Eigenfunctions(csv, model, data)
            );
        foreach (string name in files.Keys)
            guard.Require(Path.Combine(folder, name), SpectrumOutputs.KindOf(name));
        foreach (var (name, write) in files)
            AtomicFile.Write(Path.Combine(folder, name), write);
        return [.. files.Keys];

        IEnumerable<string> Parts(string stem) =>
            Enumerable.Range(0, count).SelectMany(i => new[] { $"{stem}{i}_re", $"{stem}{i}_im" });

        void Save(string name, string[] header, Action<CsvOutput> write)
        {
            files.Add(name, stream =>
            {
                using var text = new StreamWriter(stream);
                var csv = new CsvOutput(text);
                if (header.Length > 0)
                    header.Aggregate(csv, (row, cell) => row.Text(cell)).EndRow();
                write(csv);
            });
        }
    }

    private static CsvOutput Pair(CsvOutput csv, Complex value) => csv.Number(value.Real).Number(value.Imaginary);

    private static void Matrix(CsvOutput csv, Mat<double> matrix)
    {
        for (int i = 0; i < matrix.Rows; i++)
            matrix.Row(i).ToArray().Aggregate(csv, (row, value) => row.Number(value)).EndRow();
    }

    /// <summary>A row for each state. With delays, that is each row which has its history.</summary>
    private static void Eigenfunctions(CsvOutput csv, KoopmanModel model, Trajectories data)
    {
        int delays = model.Delays,
            block = Math.Max(1, ValuesAtOnce / Math.Max(model.Parts.Encoder.Inputs, model.Parts.Dynamics.Side));
        foreach (var run in delays == 0 ? data.WholeRuns() : data.AtStep(model.Dt).Grid.Runs)
        {
            var (states, source) = (run.Stacked(delays), data[run.Source]);
            for (int first = 0; first < states.Rows; first += block)
            {
                var values = model.Spectrum.Eigenfunctions(
                    states.RowRange(first, Math.Min(block, states.Rows - first)).ToArray()
                );
                for (int row = 0; row < values.GetLength(0); row++)
                {
                    csv.Text(source.Name ?? $"{run.Source}")
                        .Number(
                            delays == 0
                                ? source.TimeOf(first + row, model.Dt)
                                : run.Start + ((first + row + delays) * model.Dt)
                        );
                    for (int i = 0; i < values.GetLength(1); i++)
                        Pair(csv, values[row, i]);
                    csv.EndRow();
                }
            }
        }
    }
}
